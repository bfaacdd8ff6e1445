import type { SourceMap } from '../resolver/source-map.ts';
import type { SourceText } from '../source/text.ts';
import type { Script } from './script.ts';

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

/** Whether the file on disk is no longer the code that runs. */
export function wasReplaced(script: Script, isMain: boolean, line: number, column: number): boolean {
  const now = Date.now();
  if (script.modified <= now - process.uptime() * 1000 || script.modified > now + 1) return false;
  // Any other file may have been written first and loaded later, so it takes a position where no call can be.
  const text = script.text.line(line) ?? '';
  return isMain || !text[column - 1]?.trim() || splitsWord(text, column);
}

function splitsWord(line: string, column: number): boolean {
  return column > 1 && WITHIN_WORD.test(line.slice(column - 2, column));
}
