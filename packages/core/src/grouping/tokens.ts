import type { Frame } from '../stack/frame.ts';

/** The source lines of a frame as tokens, which no formatter changes, and the index of the one at its column. */
export interface Tokens {
  tokens: string[];
  at: number;
}

// Each line is read by itself, since an excerpt can begin inside a comment or a template.
const TOKEN =
  /\/\/.*|\/\*.*?(?:\*\/|$)|^\s*\*.*|(["'`])(?:\\.|(?!\1)[^\\])*\1?|#?[\p{L}\d_$]+|=>|&&|\|\||\?\?|\?\.|\.\.\.|[=!]==?|\S/gu;
/** TypeScript's casts and type arguments. */
const TYPES = / as [\w.]{1,60}(?:\[\])?|(?<=\w)<[\w ,[\]|.<>]{1,80}>(?=\()/g;
const LONGEST_LINE = 1024;

/** Whether a token is a name or a number. */
export const isWord = (token = ''): boolean => /^#?[\p{L}\d_$]/u.test(token);

/** Whether a token is a string or a template. */
export const isText = (token = ''): boolean => token.startsWith("'");

function tokensOf(line: string): { token: string; end: number }[] {
  const code = line.slice(0, LONGEST_LINE).replace(TYPES, (types) => ' '.repeat(types.length));
  return [...code.matchAll(TOKEN)].flatMap(({ 0: text, 1: quote, index }) => {
    const isComment = /^(?:\/[/*]|\s*\*.|\s+\*)/.test(text);
    if (isComment || text === '!') return [];
    const token = quote ? `'${text.replace(/\\?["'`]/g, '')}'` : text.replace('?.', '.');
    return { token, end: index + text.length };
  });
}

/** The tokens of one line. */
export function lineTokens(line: string): string[] {
  return tokensOf(line).map(({ token }) => token);
}

/** Reads a frame's excerpt. */
export function readTokens({ before, line, after }: Required<Frame>['source'], column: number): Tokens {
  const earlier = before.slice(-2).flatMap(lineTokens);
  const own = tokensOf(line);
  // A long line was cut so that the column is in its middle.
  const offset = line.startsWith('…') ? Math.floor(line.length / 2) : column - 1;
  const found = own.findIndex(({ end }) => end > offset);
  const tokens = [...earlier, ...own.map(({ token }) => token), ...after.slice(0, 2).flatMap(lineTokens)];
  return { tokens, at: earlier.length + (found < 0 ? own.length - 1 : found) };
}
