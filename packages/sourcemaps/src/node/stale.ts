import { splitsWord } from '../frames/other-build.ts';
import type { Script } from './script.ts';

/** Whether the file on disk is no longer the code that runs. */
export function wasReplaced(script: Script, isMain: boolean, line: number, column: number): boolean {
  const now = Date.now();
  if (script.modified <= now - process.uptime() * 1000 || script.modified > now + 1) return false;
  // Any other file may have been written first and loaded later, so it takes a position where no call can be.
  const text = script.text.line(line) ?? '';
  return isMain || !text[column - 1]?.trim() || splitsWord(text, column);
}
