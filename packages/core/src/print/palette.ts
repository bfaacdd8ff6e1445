import { printable } from './printable.ts';

const STYLES = { plain: '', bold: '1', dim: '2', error: '1;31', code: '33', key: '36', hint: '32' } as const;

/** Makes a text safe for a terminal and, if colour is on, gives it a style. */
export type Paint = (style: keyof typeof STYLES, text: string) => string;

/** The one way by which text enters a printed tree. */
export function painter(color: boolean | undefined): Paint {
  return (style, text) =>
    color && text && STYLES[style] ? `\x1b[${STYLES[style]}m${printable(text)}\x1b[0m` : printable(text);
}
