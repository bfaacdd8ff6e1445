/** A Vue or Svelte component starts with a tag, or with Svelte's `{`, and has its functions in script elements. */
const STARTS_AS_MARKUP = /^\s*[<{]/;
/** An attribute's value may hold a `>`, as in `generic="T extends Map<K, V>"`. A comment may mention a script. */
const SCRIPT = /<!--[^]*?(?:-->|$)|(<script\b(?:"[^"]*"|'[^']*'|[^"'<>])*>)([^]*?)(?:<\/script\s*>|$)/g;

/** Where the code of each script element lies, if a text is a single-file component. */
export function scriptsOfComponent(text: string): [start: number, end: number][] {
  if (!STARTS_AS_MARKUP.test(text)) return [];
  return [...text.matchAll(SCRIPT)].flatMap(({ 1: tag, 2: code = '', index }) =>
    tag ? [[index + tag.length, index + tag.length + code.length]] : [],
  );
}
