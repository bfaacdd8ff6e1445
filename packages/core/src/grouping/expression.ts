import { type Tokens, isText, isWord } from './tokens.ts';

/** The expression at a frame's column. Its parts are short enough to stay in an excerpt however they are wrapped. */
export interface Expression {
  /** The tokens before it, as far as the excerpt goes. */
  before: string[];
  /** The names of a chain such as `order.customer.name`. */
  chain: string[];
  /** The start of the arguments, if the chain is called. */
  args?: string[];
}

const KEYWORD = /^(?:new|throw|return|await|yield|const|let|var|void|typeof|else|if|for|while|switch)$/;
const OPENERS = new Map([
  [')', '('],
  [']', '['],
]);
const MOST_NAMES = 4;

/** The index of the bracket that the one at `end` closes, or -1. */
export function openerOf(tokens: readonly string[], end: number): number {
  let depth = 0;
  for (let index = end; index >= 0; index--) {
    if (tokens[index] === tokens[end]) depth++;
    if (tokens[index] === OPENERS.get(tokens[end]!)) depth--;
    if (depth === 0) return index;
  }
  return -1;
}

/** Engines point at a keyword, a name, a dot or a call's parenthesis. */
function nameAt({ tokens, at }: Tokens): number {
  if (/^[([]$/.test(tokens[at]!) && isWord(tokens[at - 1]) && !KEYWORD.test(tokens[at - 1]!)) return at - 1;
  const nameFrom = (start: number): number =>
    tokens.findIndex((token, index) => index >= start && isWord(token) && !KEYWORD.test(token));
  const name = nameFrom(at);
  // In `const { id } = user`, it is `user` that has failed.
  const next = tokens.findIndex((token, index) => index > name && !isWord(token) && !/^[,:}\]]$/.test(token));
  const isPattern = tokens[next] === '=' && /^[}\]]$/.test(tokens[next - 1]!) && tokens[name + 1] !== '[';
  return isPattern ? nameFrom(next) : name;
}

/** The index of the name before the one at `index` in its chain, past a call or a subscript, or -1. */
function previousName(tokens: readonly string[], index: number): number {
  if (tokens[index - 1] !== '.') return -1;
  let previous = index - 2;
  while (OPENERS.has(tokens[previous]!)) {
    const before = openerOf(tokens, previous) - 1;
    const isCallOrSubscript =
      OPENERS.has(tokens[before]!) || (isWord(tokens[before]) && !KEYWORD.test(tokens[before]!));
    previous = isCallOrSubscript || before < -1 ? before : previous - 1;
  }
  return isWord(tokens[previous]) && !KEYWORD.test(tokens[previous]!) ? previous : -1;
}

/** A name with its subscript, as in `rows[0]`. */
function linkAt(tokens: readonly string[], index: number): string {
  const [name, opener, subscript, closer] = tokens.slice(index, index + 4);
  return opener === '[' ? `${name}[${closer === ']' ? subscript : ''}]` : name!;
}

/** A formatter may break the line after each bracket and comma, and an excerpt has two more lines. */
function argumentsFrom(tokens: readonly string[], start: number): string[] {
  const args: string[] = [];
  let breaks = 0;
  for (let index = start; index < tokens.length; index++) {
    const token = tokens[index]!;
    if (/^(?:[(,+?:[{]|=>|&&|\|\||\?\?)$/.test(token)) breaks++;
    if (breaks > 2 || /^[)\]};]$/.test(token)) break;
    const owner = tokens[index - 1] === '.' && isWord(token) ? `${args.pop() ?? ''}.` : '';
    if (isWord(token) || isText(token)) args.push(owner + token);
  }
  return args;
}

/** Finds the expression that a frame points at. */
export function expressionAt(read: Tokens): Expression | undefined {
  const { tokens } = read;
  let last = nameAt(read);
  if (last < 0) return undefined;
  while (tokens[last + 1] === '.' && isWord(tokens[last + 2])) last += 2;

  const names: number[] = [];
  for (let name = last; name >= 0; name = previousName(tokens, name)) {
    names.unshift(name);
    // A chain of calls gets a line for each.
    if (names.length > 1 && tokens[name + 1] === '(') break;
  }
  return {
    before: tokens.slice(0, names[0]),
    chain: names.slice(-MOST_NAMES).map((name) => linkAt(tokens, name)),
    args: tokens[last + 1] === '(' ? argumentsFrom(tokens, last + 1) : undefined,
  };
}

/** The condition of the `if` that a thrown expression stands directly under. */
export function guardOf({ before }: Expression): string[] {
  const end = before.findLastIndex((token) => !/^(?:new|throw|return|\{)$/.test(token));
  const start = before[end] === ')' && before.slice(end).includes('new') ? openerOf(before, end) : -1;
  return before[start - 1] === 'if' ? before.slice(start, end).filter((token) => isWord(token) || isText(token)) : [];
}
