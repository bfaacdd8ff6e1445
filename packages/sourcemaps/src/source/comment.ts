/** The value of a `//# name=value` comment among those that end a script. */
export function trailingComment(script: string, name: string): string | undefined {
  const at = Math.max(script.lastIndexOf(`# ${name}=`), script.lastIndexOf(`@ ${name}=`));
  const opener = script.slice(at - 2, at);
  if (at < 2 || (opener !== '//' && opener !== '/*')) return undefined;
  const [value = '', ...rest] = script.slice(at + name.length + 3).split('\n');
  // With code after it, or a closing quote, it is part of a string: a tool that writes such comments has those.
  if (!rest.every((line) => /^\s*(?:$|\/[/*])/.test(line))) return undefined;
  if (/["`]|'\W*$/.test(value.slice(-200))) return undefined;
  return value.trim().replace(/\*\/$/, '').trim() || undefined;
}
