import type { Layer } from '../report/report.ts';
import type { Frame } from '../stack/frame.ts';
import { type Expression, expressionAt, guardOf } from './expression.ts';
import { trippedAt } from './message.ts';
import { passesOn } from './passing-on.ts';
import { type Site, isMinified, readSite } from './signature.ts';
import { isText, readTokens } from './tokens.ts';

/** Reports share the frames of a stack that repeats. */
const known = new WeakMap<Frame, Site & { chain?: string[] }>();

/** A message tells one `throw` from another. Without one, the condition does. */
function wordsOf(expression: Expression, within = ''): string {
  const { chain, args } = expression;
  const guard = args && !args.some(isText) ? guardOf(expression) : [];
  const call = args ? `(${args.join(' ').slice(0, 120)})` : '';
  return [chain.join('.') + call, guard[0] && `if ${guard.join(' ')}`, within && `within ${within}`]
    .filter(Boolean)
    .join(' ');
}

function readAnew(frame: Frame): Site & { chain?: string[] } {
  const site = readSite(frame);
  const { source, column } = frame;
  if (!source || !column || isMinified(frame)) return site;
  const read = readTokens(source, column);
  const expression = expressionAt(read);
  if (!expression) return site;
  const code = wordsOf(expression, source.within);
  return { ...site, code, passesOn: passesOn(expression, read.tokens, site.name), chain: expression.chain };
}

/** Reads a frame by its source lines too. A page has none, and leaves this out of its bundle. */
export function readSourceSite(frame: Frame, root: Layer): Site {
  const site = known.get(frame) ?? readAnew(frame);
  known.set(frame, site);
  // One chain can trip at each of its dots. A name that is not in it is a value, as in `users[name]`.
  const name = trippedAt(root);
  return name && site.chain?.slice(1, -1).includes(name) ? { ...site, code: `${site.code} on ${name}` } : site;
}
