import { MOST_STRING_BYTES } from '../../value/limits.ts';

// The parts of a statement that matter here. Each also ends with the text, which may have been cut.
const COMMENT = /--.*|\/\*[^]*?(?:\*\/|$)/;
const STANDARD_STRING = /'(?:[^']|'')*'?/;
const ESCAPED_STRING = /'(?:[^'\\]|\\[^]|'')*'?/;
const DOLLAR_STRING = /\$(?<tag>[a-z_]*)\$[^]*?(?:\$\k<tag>\$|$)/;
const QUOTED_NAME = /"(?:[^"]|"")*"?|`[^`]*`?/;
const NAME = /[$:?@]?[\p{L}_][\p{L}\d_$]*|[$:?@]\d+/u;
const NUMBER = /0x[\da-f]+|\d+(?:\.\d*)?(?:e[+-]?\d+)?/;

function tokens(string: RegExp): RegExp {
  const literal = `e${ESCAPED_STRING.source}|[bnx]?${string.source}|${DOLLAR_STRING.source}`;
  const parts = [`(?<comment>${COMMENT.source})`, `(?<text>${literal})`, QUOTED_NAME.source, NAME.source];
  return new RegExp(`${parts.join('|')}|(?<number>${NUMBER.source})`, 'giu');
}

const STANDARD = tokens(STANDARD_STRING);
const WITH_BACKSLASHES = tokens(ESCAPED_STRING);

/** More would not be sent. */
const LONGEST = 2 * MOST_STRING_BYTES;

/** A statement's shape, and the literals that it had. */
export interface Statement {
  shape: string;
  literals: string[];
}

/**
 * A statement with `?` for each literal, as OpenTelemetry's conventions write it, and without comments. With
 * `mysql`, text in double quotes is a literal rather than a name.
 */
export function readStatement(sql: string, mysql = false): Statement {
  const window = sql.slice(0, LONGEST);
  const literals: string[] = [];
  let shape = '';
  let done = 0;
  for (const { 0: token, groups = {}, index } of window.matchAll(STANDARD)) {
    shape += window.slice(done, index);
    done = index + token.length;
    const isText = groups.text !== undefined || (mysql && token.startsWith('"'));
    if (isText || groups.number) {
      literals.push(token.replace(/^\w?['"]|['"]$|^\$\w*\$|\$\w*\$$/g, '').replaceAll("''", "'"));
      shape += '?';
    } else if (!groups.comment) shape += token;
    // Dialects disagree on whether a backslash escapes a quote, so from here on nobody can tell data from names.
    const isAmbiguous = isText && /^[^e$]/i.test(token) && token.includes(`\\${token.at(-1)}`);
    if (isAmbiguous) return { shape: `${shape} …[cut]`, literals };
  }
  return { shape: (shape + window.slice(done)).trim(), literals };
}

/** Whether a text begins as a statement does. */
export function isStatement(text: unknown): text is string {
  const verb = /^[\s(]*(select|insert|update|delete|with|merge|replace|create|alter|drop|truncate|call|exec)\s/i;
  return typeof text === 'string' && verb.test(text.replace(/^\s*\/\*[^]*?\*\//, ''));
}

/** How a database's message begins, unlike what is subtracted: with two words, of which the second is no keyword. */
const REASON =
  /^(?!interval )[a-z_]+:? (?!(?:from|where|as|and|order|group|limit|then|else|end|returning|is|in|between|asc|desc)\b)[\w"]/i;

/** Where the statement ends in a message of the form `statement - reason`, as knex and MikroORM write it, or -1. */
export function endOfStatement(message: string): number {
  // knex shows values with backslashes, whatever the database.
  const blanked = message.replace(message.includes("\\'") ? WITH_BACKSLASHES : STANDARD, (token) =>
    '_'.repeat(token.length),
  );
  const dashes = Array.from(blanked.matchAll(/ - /g), ({ index }) => index);
  return dashes.find((index) => REASON.test(message.slice(index + 3, index + 100))) ?? -1;
}
