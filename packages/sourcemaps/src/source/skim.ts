// Loading the parser stalls an app for longer than all the rest of its first error. The usual ways to write a function
// can be told from the brackets around a position, and for any other this gives up. A test holds it to the parser.
import { type Level, levelsAround } from './brackets.ts';
import { routeName } from './route.ts';

/** The function around a position. Its name is empty if it has none, and for the top level. */
export interface Enclosing {
  name: string;
  /** For an unnamed one, the route or event that it was registered for, such as `get /cart`. */
  within?: string;
}

/** A function's head is looked for in this many characters, which bounds the time for the patterns. */
const REACH = 300;
const PARAMETERS = String.raw`(?:<[^<>]*>)?\(\)(?: ?:[^;=\n(]*[\w>\])}])?`;
const MODIFIERS = String.raw`(?:(?:public|private|protected|static|override|async|get|set) )*\*?`;

// What stands before a brace.
const BLOCK = /(?:^|[\s;})])(?:(?:if|for|for await|while|switch|catch) ?\(\)|else|try|catch|finally|do)\s*$/;
const OBJECT = /(?:^|[=,:?|&]|\breturn|\bexport default)\s*$/;
const FUNCTION = new RegExp(String.raw`\b(?:async )?function\b ?\*? ?([\w$]*) ?${PARAMETERS}\s*$`);
const ARROW = new RegExp(String.raw`(?:\basync ?)?(?:${PARAMETERS}|[\w$]+) ?=>\s*$`);
const METHOD = new RegExp(String.raw`(?:^|[,}\n])\s*${MODIFIERS}(#?[a-zA-Z_$][\w$]*) ?${PARAMETERS}\s*$`);
const CLASS = /\bclass (?!extends\b|implements\b)([\w$]+)(?=[\s<]|$)[^;={}]*$/;

const ARROW_WITHOUT_BRACES = /=>(?!\s*\{\})/g;
/** What comes before, and what after, a position in a function's head or among its parameters. */
const HEAD_BEGUN = /\bfunction\b[^{]*$|\(\):[^={\n]*$/;
const HEAD_GOES_ON =
  /^(?:(?:async|function|class|get|set|static)\s|function\b|[\w$#*]*\s*(?:<.*>)?(?:\(\)\s*(?:[{:]|=>)|=>))/;

/** The code of a level's last statement or member, up to the position. */
const statementOf = ({ before }: Level): string => before.slice(before.lastIndexOf(';') + 1);

/** The name that a function gets from `lead`, the code before it on the first of `levels`. */
function givenName(lead: string, [level, outer]: Level[]): string | undefined {
  const assigned = /(?:\b(?:const|let|var) |(?:^|\n)\s*[\w$.]+\.)([\w$]+) ?=\s*$/.exec(lead);
  if (assigned) return assigned[1];
  if (/\breturn $/.test(lead)) return '';
  if (level!.opener === '{') return /(?:^|,)\s*([a-zA-Z_$][\w$]*): ?$/.exec(lead)?.[1];
  if (level!.opener !== '(' || !/(?:^|,)\s*$/.test(lead)) return undefined;
  // Parentheses that only group it would pass a name on.
  const isArgument = /(?:[\w$)]|[\w$]<.*>)$/.test(outer!.before.slice(-REACH)) && !outer!.before.endsWith('=>');
  return isArgument || outer!.after.startsWith('()()') ? '' : undefined;
}

function methodName(name: string, owner: Level | undefined): string | undefined {
  const head = owner && statementOf(owner).slice(-REACH);
  if (head === undefined) return undefined;
  const [, className] = CLASS.exec(head) ?? [];
  if (className) return name === 'constructor' ? `new ${className}` : `${className}.${name}`;
  return OBJECT.test(head) ? name : undefined;
}

/** The name of the function that begins on the first of `levels`: `null` if none does, `undefined` if it is unclear. */
function nameOn(levels: Level[], isInnermost: boolean): string | null | undefined {
  const level = levels[0]!;
  // In JSX, the semicolon of an entity ends no statement.
  if (/&#?\w+;/.test(level.before)) return undefined;
  const statement = statementOf(level);
  const head = statement.slice(-REACH);
  if (!isInnermost && level.after.startsWith('{}')) {
    // An object's method may be called `catch`.
    const isInObject = level.opener === '{' && OBJECT.test(statementOf(levels[1]!).slice(-REACH));
    if (BLOCK.test(head)) return isInObject ? undefined : null;
    const found = FUNCTION.exec(head) ?? ARROW.exec(head);
    if (found?.[1]) return found[1];
    // One that is only part of an expression is not what gets the name.
    if (found) return /^\{\}\s*[(.[|&?]/.test(level.after) ? undefined : givenName(head.slice(0, found.index), levels);
    const [, method] = METHOD.exec(head) ?? [];
    if (method) return methodName(method, levels[1]);
    if (!OBJECT.test(head)) return undefined;
  } else if (HEAD_BEGUN.test(head) || HEAD_GOES_ON.test(level.after.slice(0, REACH))) {
    const isCondition = !isInnermost && BLOCK.test(`${head}()`);
    return isCondition ? null : undefined;
  }

  const arrow = [...statement.matchAll(ARROW_WITHOUT_BRACES)].at(-1);
  if (!arrow) return null;
  const [start, body] = [statement.slice(0, arrow.index + 2).slice(-REACH), statement.slice(arrow.index + 2)];
  const found = ARROW.exec(start);
  const mayHaveEnded = /[,:\n]/.test(body.trimStart());
  return found && !mayHaveEnded ? givenName(start.slice(0, found.index), levels) : undefined;
}

/** An unnamed function within `levels`, with the route of the innermost call that has one. */
function unnamed(code: string, levels: Level[]): Enclosing | undefined {
  for (const [depth, { opener, before, start }] of levels.entries()) {
    const [, space = '', literal = ''] = /^(\s*)(0+)\s*,/.exec(before) ?? [];
    const first = code.slice(start + space.length, start + space.length + literal.length);
    if (opener !== '(' || !/^['"]/.test(first)) continue;
    const [method] = /#?[\w$]+$/.exec(levels[depth + 1]!.before.slice(-REACH)) ?? [];
    if (!method || first.includes('\\')) return undefined;
    const within = routeName(method, first.slice(1, -1));
    if (within) return { name: '', within };
  }
  return { name: '' };
}

/** The innermost function around an index into some statements, or `undefined` if it takes the parser to tell. */
export function skim(code: string, index: number): Enclosing | undefined {
  const levels = levelsAround(code, index);
  if (!levels) return undefined;
  for (let depth = 0; depth < levels.length; depth++) {
    const outward = levels.slice(depth);
    const name = nameOn(outward, depth === 0);
    if (name === undefined) return undefined;
    if (name !== null) return name ? { name } : unnamed(code, outward);
  }
  return { name: '' };
}
