import type { Describer, Hide } from '../../settings/describer.ts';
import { read, readFields, readPath, readText } from '../../value/read.ts';
import { issueOf, issuesText } from '../common.ts';
import { hideMatches, listAt } from '../fields.ts';

/** A value as graphql-js prints it, up to the semicolon that ends it. */
const PRINTED = /(got invalid value )(?:"(?:\\.|[^"\\])*"|[^;"])+?(?= at "[^"]*";|;|$)/g;

/** Where GraphQL quotes a variable's value or a literal. What follows the first group goes. */
export const GRAPHQL_DATA: readonly RegExp[] = [
  PRINTED,
  /(cannot represent [^:\n]{0,100}: )[^]+/g,
  /(Expected value of type "[^"]*", found:? )[^]+/g,
  /(\bValue ")[^]*(?=" does not exist in)/g,
  /(Syntax Error: .{0,100}?\b(?:Block)?String ")[^]*(?=")/g,
];

/** class-validator's tree of properties, as a list of problems. */
function constraintsOf(nodes: readonly unknown[], above: readonly unknown[], hide: Hide): object[] {
  return nodes.flatMap((node) => {
    const path = [...above, read(node, 'property')];
    const own = readFields(read(node, 'constraints')).map(([code, message]) => ({ path, code, message }));
    if (own.length > 0) hide(read(node, 'value'));
    return [...own, ...constraintsOf(listAt(node, 'children'), path, hide)];
  });
}

/** The rows for the validators of servers, and for GraphQL. */
export const VALIDATORS: readonly Describer[] = [
  // Joi
  {
    match: (error) => read(error, 'isJoi') === true,
    fields: (error, hide) => ({ issues: listAt(error, 'details').map((detail) => issueOf(detail, hide)) }),
    data: (error) => listAt(error, 'details').map((detail) => readPath(detail, 'context.value')),
    // `assert` prints the whole input, with numbered notes.
    message: (message, hide, error) =>
      message.includes('[1] ') ? issuesText(listAt(error, 'details'), hide) : message,
  },
  // One of Ajv's problems. Its `params` come from the schema.
  {
    match: (error) => read(error, 'keyword') && 'instancePath' in error,
    fields: ['instancePath', 'keyword', 'params'],
    data: ['data'],
  },
  // class-validator throws a list of plain objects, which hold all that was validated.
  {
    match: (error) =>
      Array.isArray(read(Array.isArray(error) ? error[0] : error, 'children')) && 'property' in [error].flat()[0]!,
    fields: [],
    message: (_, hide, error) => issuesText(constraintsOf([error].flat(), [], hide), hide),
  },
  // superstruct, and ArkType's thrown error
  {
    match: (error) => read(error, 'name') === 'StructError' || read(error, 'arkErrors'),
    fields: ['path', 'type', 'refinement'],
    data: (error) => [read(error, 'value'), listAt(error, 'arkErrors').map((each) => read(each, 'data'))],
    message: (message, hide) => hideMatches(message, [/(but received:? )[^]+/, /(\(was )[^\n]+(?=\))/g], hide),
  },
  // `JSON.parse` quotes its input around the mistake. A web page, or a value that is no text, is the explanation.
  {
    match: (error) =>
      read(error, 'name') === 'SyntaxError' && readText(error, 'message')?.endsWith(' is not valid JSON'),
    message: (message, hide) =>
      hideMatches(message, [/(^Unexpected token '.', (?:\.\.\.)?")(?!\s*<)[^]*(?="(?:\.\.\.)? is not)/s], hide),
  },
  {
    match: (error) => /GraphQL|Apollo/.test(readText(error, 'name')!) || Array.isArray(read(error, 'locations')),
    fields: ['path', 'locations', 'extensions.code', 'extensions.argumentName'],
    message: (message, hide) => hideMatches(message, GRAPHQL_DATA, hide),
  },
];
