// Control characters, line separators and the marks that reorder text.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** One line of text that a terminal shows as it is: control characters are spelled out. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) =>
    character === '\t' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const STYLES = { plain: '', bold: '1', dim: '2', error: '1;31', code: '33', key: '36', hint: '32' } as const;

/** Makes a text safe for a terminal and, if colour is on, gives it a style. */
export type Paint = (style: keyof typeof STYLES, text: string) => string;

/** The one way by which text enters a printed tree. */
export function painter(color: boolean | undefined): Paint {
  return (style, text) =>
    color && text && STYLES[style] ? `\x1b[${STYLES[style]}m${printable(text)}\x1b[0m` : printable(text);
}
