const LINE_END = /[\n\r\u2028\u2029]/;

/** A `//# name=value` comment among those that end a script: its value, and the index at which it opens. */
export function findTrailingComment(script: string, name: string): { value: string; start: number } | undefined {
  const key = `${name}=`;
  for (let at = script.lastIndexOf(key); at > 0; at = script.lastIndexOf(key, at - 1)) {
    // ECMA-426 allows any white space, or none, after the # or the older @.
    const opener = /\/[/*][#@][^\S\n\r\u2028\u2029]*$/.exec(script.slice(Math.max(0, at - 80), at));
    if (!opener) continue;
    const [line = '', ...rest] = script.slice(at + key.length).split(LINE_END);
    // With code after it, or a closing quote, it is part of a string: a tool that writes such comments has those.
    const hasCodeAfter = !rest.every((other) => /^\s*(?:$|\/[/*])/.test(other));
    const hasClosingQuote = /["`]|'\W*$/.test(line.slice(-200));
    if (hasCodeAfter || hasClosingQuote) return undefined;
    const value = line.trim().replace(/\*\/$/, '').trim();
    return value ? { value, start: at - opener[0].length } : undefined;
  }
  return undefined;
}

/** The value of a `//# name=value` comment among those that end a script. */
export function trailingComment(script: string, name: string): string | undefined {
  return findTrailingComment(script, name)?.value;
}
