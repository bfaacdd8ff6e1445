/** The bounds of a report. Strings and reports are measured in bytes of UTF-8. */
export const LIMITS = {
  layers: 100,
  frames: 50,
  string: 8192,
  keys: 128,
  depth: 6,
  items: 100,
  report: 131_072,
  input: 1_048_576,
} as const;

/** What ends a string that was cut. */
const CUT_MARK = '…[cut]';

/** How many UTF-16 units of `text` fit into `bytes` of UTF-8, without splitting a character. */
export function fittingLength(text: string, bytes: number): number {
  if (text.length * 3 <= bytes) return text.length;
  let length = 0;
  while (length < text.length) {
    const point = text.codePointAt(length) ?? 0;
    bytes -= point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    if (bytes < 0) break;
    length += point < 0x10000 ? 1 : 2;
  }
  return length;
}

/** Whether a text takes at most `bytes` of UTF-8. */
export function fits(text: string, bytes: number): boolean {
  return text.length <= bytes && fittingLength(text, bytes) === text.length;
}

/** The text, cut and marked if it is longer than `bytes` or is known to be `partial`. */
export function cut(text: string, bytes: number = LIMITS.string, partial = false): string {
  if (!partial && fits(text, bytes)) return text;
  // Joining copies the characters. A slice would keep the whole original alive for as long as the report lives.
  return [text.slice(0, fittingLength(text, bytes - 8)), CUT_MARK].join('');
}
