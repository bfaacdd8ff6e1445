/** Goes into content hashes. Change it whenever the same input is stamped differently. */
export const STAMP_VERSION = 'tracefault stamp 1';

const REGISTRY = 'globalThis.__tracefaultDebugIds';
const HEAD = /^\uFEFF?(?:#!.*(?:\r\n|[\n\r\u2028\u2029]|$))?/;
const GAP = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;
const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/y;
// After a line break, these carry an expression on, so that the string before them is no directive.
const CONTINUATION = /^(?:[([`.,?*/%<>=&|^]|!=|\+(?!\+)|-(?!-)|in(?:stanceof)?\b)/;

/** A script that registers its debug id, and the 0-based line on which it does. */
export function register(code: string, debugId: string): { code: string; line: number } {
  const head = HEAD.exec(code)![0];
  const body = code.slice(head.length);
  const line = head.includes('#!') ? 1 : 0;
  const statement = `try{(${REGISTRY}=${REGISTRY}||{})[new globalThis.Error().stack]="${debugId}"}catch(e){}`;
  if (body.includes(statement)) return { code, line };
  // A line of its own moves no column. It repeats the directives, which only count before any statement.
  const added = directives(body).join('') + statement;
  return { code: `${head}${line && !/\s$/.test(head) ? '\n' : ''}${added}\n${body}`, line };
}

function directives(body: string): string[] {
  const found: string[] = [];
  let at = 0;
  const take = (pattern: RegExp): string => {
    pattern.lastIndex = at;
    const text = pattern.exec(body)?.[0] ?? '';
    at += text.length;
    return text;
  };
  take(GAP);
  for (let literal; (literal = take(STRING)); take(GAP)) {
    const endsLine = /[\n\r\u2028\u2029]/.test(take(GAP)) || at === body.length;
    if (body[at] === ';') at++;
    else if (!endsLine || CONTINUATION.test(body.slice(at, at + 11))) break;
    found.push(`${literal};`);
  }
  return found;
}
