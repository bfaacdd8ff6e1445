import type { Layer } from '../report/report.ts';
import type { Frame } from '../stack/frame.ts';
import { forgetOldest } from '../value/limits.ts';
import { attributesAt } from './attributes.ts';
import { type Expression, expressionAt, guardOf } from './expression.ts';
import { trippedAt } from './message.ts';
import { functionName } from './names.ts';
import { passesOn } from './passing-on.ts';
import { type Site, looksMinified, readSite } from './signature.ts';
import { isText, readTokens } from './tokens.ts';

/** What a frame's source lines say. */
interface Reading extends Pick<Site, 'code' | 'passesOn'> {
  chain: string[];
}

const MOST_READINGS = 1000;
const readings = new Map<string, Reading | undefined>();

/** A message tells one `throw` from another. Without one, the condition does. */
function wordsOf(expression: Expression, within = ''): string {
  const { chain, args } = expression;
  const guard = args && !args.some(isText) ? guardOf(expression) : [];
  const call = args ? `(${args.join(' ').slice(0, 120)})` : '';
  return [chain.join('.') + call, guard[0] && `if ${guard.join(' ')}`, within && `within ${within}`]
    .filter(Boolean)
    .join(' ');
}

function readAnew(source: Required<Frame>['source'], column: number, { name, file }: Site): Reading | undefined {
  const read = readTokens(source, column);
  const attributes = file.endsWith('.vue') && attributesAt(read);
  if (attributes) return { code: attributes, chain: [] };
  const expression = expressionAt(read);
  if (!expression) return undefined;
  const { chain } = expression;
  return { code: wordsOf(expression, source.within), passesOn: passesOn(expression, read.tokens, name), chain };
}

/** Whether a frame is in JavaScript that a minifier has written. Spaces in its source line say that it is not. */
export function isMinified(frame: Frame): boolean {
  const { source, column = 0 } = frame;
  const code = source?.line.slice(0, 400).replace(/(["'`]).*?\1/g, '') ?? '';
  const isFormatted = column <= 400 && /[,={;] | \{|^\s/.test(code);
  return !isFormatted && looksMinified(frame);
}

/** Reads a frame by its source lines too. A page has none, and leaves this out of its bundle. */
export function readSourceSite(frame: Frame, root: Layer): Site {
  const site = readSite(frame);
  const { source, column, function: written = '' } = frame;
  if (!source || !column || isMinified(frame)) return site;
  // A short name that passed for a minifier's is the app's own after all.
  site.name ||= functionName(frame);
  const key = [
    column,
    site.name,
    site.file,
    source.within,
    source.before.length,
    ...source.before,
    source.line,
    ...source.after,
  ].join('\n');
  const reading = readings.get(key) ?? readAnew(source, column, site);
  if (key.length < 2048) forgetOldest(readings.set(key, reading), MOST_READINGS);
  if (!reading) return site;

  // One chain can trip at each of its dots. A name that is not in it is a value, as in `users[name]`.
  const tripped = trippedAt(root);
  const code = tripped && reading.chain.slice(1, -1).includes(tripped) ? `${reading.code} on ${tripped}` : reading.code;
  // A name that was read from the source has its class, whatever the engine.
  const name = /^(?!Object\.)[A-Z][\w$]*\.[#\w$]+$/.test(written) ? written : site.name;
  return { frame, name, file: site.file, code, passesOn: reading.passesOn };
}
