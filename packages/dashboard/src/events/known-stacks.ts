import { randomUUID } from 'node:crypto';
import type { Frame, Report } from '@tracefault/core';
import { readReport } from '@tracefault/core/internal';
import { LRUCache } from 'lru-cache';

interface Stack {
  text: string;
  frames: Frame[];
}

/** Finds where a layer's frames seem to be. A wrong guess is only text that is not known. */
const OPENING = '"frames":[{';
const CLOSING = /\}\](?=,"|\})/g;

/** Below `readReport`'s limit in any encoding, so that leaving frames out cannot get a report past it. */
const LONGEST = 256 * 1024;

/** No sender can guess it, so no sender's frame is taken for a stand-in. */
const MARK = randomUUID();

const known = new LRUCache<string, Stack>({ maxSize: 4 * 2 ** 20, sizeCalculation: ({ text }) => text.length + 512 });

// Hashing all of the text would cost nearly as much as parsing it.
const keyOf = (text: string): string => `${text.length}${text.slice(0, 160)}`;

/** Puts a numbered stand-in in the place of each known stack. */
function abridge(text: string): { abridged: string; stacks: Frame[][] } {
  const stacks: Frame[][] = [];
  let abridged = '';
  let copied = 0;
  for (let at = text.indexOf(OPENING); at >= 0; at = text.indexOf(OPENING, CLOSING.lastIndex)) {
    const start = at + OPENING.indexOf('[');
    CLOSING.lastIndex = start;
    if (!CLOSING.test(text)) break;
    const candidate = text.slice(start, CLOSING.lastIndex);
    const stack = known.get(keyOf(candidate));
    if (stack?.text !== candidate) continue;
    abridged += `${text.slice(copied, start)}[{"file":"${MARK}","line":${stacks.push(stack.frames)}}]`;
    copied = CLOSING.lastIndex;
  }
  return { abridged: abridged + text.slice(copied), stacks };
}

/**
 * Does what `readReport` does, but neither parses nor checks a stack that it has lately seen. Stacks are most of a
 * report, and repeat with every occurrence. Reports then share their frames, so copy a report before changing those.
 */
export function readReportSharingStacks(sent: unknown): Report {
  if (typeof sent !== 'string' || sent.length > LONGEST) return readReport(sent);
  const { abridged, stacks } = abridge(sent);
  const report = readReport(abridged);
  let restored = 0;
  for (const layer of report.layers) {
    const { frames } = layer;
    if (frames?.[0]?.file === MARK) {
      layer.frames = stacks[frames[0].line! - 1];
      restored++;
    } else if (frames?.length) {
      const text = JSON.stringify(frames);
      if (!text.includes(MARK)) known.set(keyOf(text), { text, frames });
    }
  }
  // A stand-in can land outside a layer, as in a context that has a key named "frames".
  return restored === stacks.length ? report : readReport(sent);
}
