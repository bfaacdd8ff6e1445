import { FLAG, OBJECT, type OptionRule, TEXT, between, listOf, oneOf } from '../config/options.ts';
import { Invalid } from '../define/built-in.ts';
import { KINDS } from '../fault/kinds.ts';
import type { Report } from '../report/report.ts';
import { MOST_LAYERS } from '../value/limits.ts';
import { parseBounded } from './parse-bounded.ts';

/** A rule for each known field, or the shape of a nested object or of a list's items. `!` marks a required field. */
interface Shape {
  [field: string]: OptionRule | Shape | { items: Shape };
}

function reportShape(): Shape {
  const count = between(0, Number.MAX_SAFE_INTEGER);
  const texts = listOf(TEXT);
  const number: OptionRule = [(value) => typeof value === 'number', 'a number'];
  const data: OptionRule = [(value) => OBJECT[0](value) && isShallow(value, 32), 'an object nested at most 32 deep'];
  const frame: Shape = {
    ...{ function: TEXT, 'file!': TEXT, line: count, column: count, async: FLAG, inApp: FLAG, repeats: count },
    source: { 'before!': texts, 'line!': TEXT, 'after!': texts, within: TEXT },
    ...{ mapped: FLAG, unmapped: TEXT, debugId: TEXT },
  };
  const layer: Shape = {
    ...{ parent: count, relation: oneOf('cause', 'member', 'suppressed'), role: oneOf('wrap', 'foreign', 'value') },
    ...{ 'type!': TEXT, 'message!': TEXT, ancestors: texts, kind: oneOf(...Object.keys(KINDS)), tags: texts },
    code: [(value) => TEXT[0](value) || number[0](value), 'a string or a number'],
    ...{
      httpStatus: between(400, 599),
      grpcCode: between(1, 16),
      via: TEXT,
      hint: TEXT,
      opaque: FLAG,
      collected: FLAG,
      context: data,
    },
    ...{
      publicMessage: TEXT,
      publicContext: texts,
      frames: { items: frame },
      framesOmitted: count,
      layersOmitted: count,
    },
  };
  return {
    'layers!': { items: layer },
    context: data,
    breadcrumbs: { items: { 'time!': number, 'message!': TEXT, data } },
    fingerprint: TEXT,
    grouping: { 'version!': count, 'source!': oneOf('app', 'mapped', 'unmapped'), 'parts!': texts },
    omitted: { layers: count, sourceLines: count, breadcrumbs: count, contextKeys: count },
  };
}

let shape: Shape | undefined;

/** A validated copy of a report, from JSON text, its bytes or a value. Throws an `Invalid` that names what is wrong. */
export function readReport(input: unknown): Report {
  const report = parseBounded(input, 'error report') as Partial<Report>;
  const version: unknown = report.v;
  if (typeof version === 'number' && version > 1) {
    throw new Invalid(`the error report has format ${version}, and this tracefault reads format 1; upgrade it`);
  }
  if (version !== 1) refuse('v', 'must be 1');
  check(report, (shape ??= reportShape()), '');

  const { layers } = report as Report;
  if (layers.length === 0 || layers.length > 10 * MOST_LAYERS)
    refuse('layers', `must have 1 to ${10 * MOST_LAYERS} items`);
  layers.forEach(({ parent, relation }, index) => {
    if (index === 0 && parent !== undefined) refuse('layers[0].parent', 'must be absent');
    if (index > 0 && !(parent! < index)) refuse(`layers[${index}].parent`, 'must name an earlier layer');
    // A writer may leave the role out: a fault with a cause, and with neither code nor kind, is a plain wrap.
    const above = layers[parent ?? -1];
    if (above?.type === 'Fault' && relation === 'cause' && !above.kind && above.code === undefined)
      above.role ??= 'wrap';
  });
  return report as Report;
}

function check(value: unknown, fields: Shape, path: string): void {
  if (!OBJECT[0](value)) refuse(path, 'must be an object');
  for (const key in fields) {
    const name = key.endsWith('!') ? key.slice(0, -1) : key;
    const field = (value as Record<string, unknown>)[name];
    if (field === undefined && name === key) continue;
    const rule = fields[key]!;
    const at = path ? `${path}.${name}` : name;
    if (Array.isArray(rule)) {
      const [test, expected] = rule as unknown as OptionRule;
      if (!test(field)) refuse(at, `must be ${expected}`);
    } else if (!('items' in rule)) check(field, rule as Shape, at);
    else if (!Array.isArray(field)) refuse(at, 'must be a list');
    else field.forEach((item, index) => check(item, rule.items as Shape, `${at}[${index}]`));
  }
}

function isShallow(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((item) => isShallow(item, depth - 1));
}

function refuse(path: string, problem: string): never {
  throw new Invalid(`the error report is malformed: ${path} ${problem}`);
}
