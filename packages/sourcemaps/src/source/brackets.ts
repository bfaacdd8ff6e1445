/** The code directly inside one pair of brackets around a position, or outside all of them. */
export interface Level {
  /** Empty for the outermost level. */
  opener: string;
  /** Its code up to the position, and from there on. Inner brackets are left empty, and literals are zeros. */
  before: string;
  after: string;
  /** Where in the code it starts. */
  start: number;
}

const COMMENT = /\/\/.*|\/\*[^]*?(?:\*\/|$)/;
const STRING = /'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"/;
const TEMPLATE = /`(?:\\[^]|\$\{(?:[^{}`]|`[^`]*`|\{[^{}]*\})*\}|\$(?!\{)|[^`\\$])*`/;
/** A slash begins a pattern where no operand comes before it. */
const PATTERN =
  /\/(?<=(?:[(,=:[&|?;]|(?<![\w$)\]])!|=>|\breturn)\s{0,40}\/)(?:\\.|\[(?:\\.|[^\]\\\n]){0,99}\]|[^\\/[\n]){1,999}\//;
/** Taking all the rest keeps the time linear. */
const UNCLOSED = /['"`][^]*/;
const NOT_CODE = new RegExp(
  `(${COMMENT.source})|${STRING.source}|${TEMPLATE.source}|${PATTERN.source}|(${UNCLOSED.source})`,
  'g',
);
const PAIRS = ['()', '[]', '{}'];

/** Code of the same length, with spaces for its comments and zeros for its literals. */
function blank(code: string): string {
  return code.replace(NOT_CODE, (found, comment, unclosed) =>
    unclosed ? found : (comment ? ' ' : '0').repeat(found.length),
  );
}

/** The levels around an index, innermost first. Gives `undefined` within a literal, or if quotes or brackets don't pair. */
export function levelsAround(code: string, index: number): Level[] | undefined {
  const bare = blank(code);
  if (bare[index] !== code[index] || /['"`]/.test(bare)) return undefined;
  const open: Level[] = [{ opener: '', before: '', after: '', start: 0 }];
  let at = 0;

  const walk = (part: string, side: 'before' | 'after'): boolean =>
    part.split(/([()[\]{}])/).every((token) => {
      at += token.length;
      if (token === '(' || token === '[' || token === '{')
        return open.push({ opener: token, before: '', after: '', start: at });
      const isCloser = token === ')' || token === ']' || token === '}';
      const text = isCloser ? open.pop()!.opener + token : token;
      if (isCloser && !PAIRS.includes(text)) return false;
      open.at(-1)![side] += text;
      return true;
    });

  if (!walk(bare.slice(0, index), 'before')) return undefined;
  const around = [...open].reverse();
  return walk(bare.slice(index), 'after') && open.length === 1 ? around : undefined;
}
