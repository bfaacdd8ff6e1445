import type { SourceMap } from '../resolver/source-map.ts';
import type { SourceText } from '../source/text.ts';

const REACH = 24;
const WITHIN_WORD = /^[\w$]{2}$/;

/**
 * Whether a map was made for other code than this. Mappings start where tokens do, so many near the position that
 * fall inside a word or past a line's end give it away. File times would not: copying and unpacking change them.
 */
export function isOtherBuild(map: SourceMap, script: SourceText, line: number, column: number): boolean {
  const points = map.around(line, column, REACH);
  const misfits = points.filter((point, index) => {
    // Some tools map every single character.
    if (points[index - 1]?.column === point.column - 1) return false;
    const text = script.line(point.line) ?? '';
    return point.column > text.length + 2 || splitsWord(text, point.column);
  });
  return misfits.length >= Math.max(3, points.length / 6);
}

/** Whether a 1-based column is in the middle of a word. */
export function splitsWord(line: string, column: number): boolean {
  return column > 1 && WITHIN_WORD.test(line.slice(column - 2, column));
}
