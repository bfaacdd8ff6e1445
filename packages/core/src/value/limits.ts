/** Layers in a report. */
export const MOST_LAYERS = 100;
/** Frames in a layer. */
export const MOST_FRAMES = 50;
/** Keys in one object of a context. */
export const MOST_KEYS = 128;
/** Items in one list of a context. */
export const MOST_ITEMS = 100;
/** Levels of a context. */
export const MOST_DEPTH = 6;
/** Bytes of UTF-8 in one string. */
export const MOST_STRING_BYTES = 8192;
/** Bytes of UTF-8 in a report that is written. */
export const MOST_REPORT_BYTES = 131_072;
/** Bytes of UTF-8 in a report that is read. */
export const MOST_INPUT_BYTES = 1_048_576;

/** What ends a string that was cut. */
const CUT_MARK = '…[cut]';

function utf8Size(character: string): number {
  if (character < '\x80') return 1;
  return character < '\u0800' ? 2 : 2 + character.length;
}

/** How many UTF-16 units of `text` fit into `bytes` of UTF-8, without splitting a character. */
function fittingLength(text: string, bytes: number): number {
  if (text.length * 3 <= bytes) return text.length;
  let length = 0;
  for (const character of text) {
    bytes -= utf8Size(character);
    if (bytes < 0) break;
    length += character.length;
  }
  return length;
}

/** Whether a text takes at most `bytes` of UTF-8. */
export function fits(text: string, bytes: number): boolean {
  return fittingLength(text, bytes) === text.length;
}

/** The text, cut and marked if it is longer than `bytes` or is known to be `partial`. */
export function cut(text: string, bytes: number = MOST_STRING_BYTES, partial?: boolean): string {
  if (!partial && fits(text, bytes)) return text;
  // Joining copies the characters. A slice would keep the whole original alive for as long as the report lives.
  return [text.slice(0, fittingLength(text, bytes - 8)), CUT_MARK].join('');
}

/** Takes the oldest entry out of a map or a set that has grown past its bound. */
export function forgetOldest<Key>(entries: Map<Key, unknown> | Set<Key>, most: number): void {
  if (entries.size > most) entries.delete(entries.keys().next().value!);
}
