import { parseStack, type Frame, type Layer } from '@tracefault/core';
import { isInApp } from '@tracefault/core/internal';
import { parseSections } from './sections.ts';

const V8_FRAME = /^\s+at /;
// Firefox and Safari write `name@url:1:2`, or the URL alone. A message such as `Error: root@db:22` is neither.
const OTHER_FRAME = /^(?:[^@:]*@)?(?:[a-z-]{2,20}:\/\/|blob:|\/|\[native code\]|debugger eval code)/;

function parseFrames(lines: string[]): Frame[] {
  // Node's `util.inspect` opens the error's properties at the end of its last frame.
  const text = lines.map((line) => (line.endsWith(' {') ? line.slice(0, -2) : line)).join('\n');
  return parseStack(text).map((frame) => ({ ...frame, inApp: isInApp(frame.file) }));
}

/** Parses any engine's stack, with the causes that tracefault or Node's `util.inspect` print after it. */
export function parseJavaScript(lines: string[]): Layer[] {
  const frame = lines.some((line) => V8_FRAME.test(line)) ? V8_FRAME : OTHER_FRAME;
  return parseSections(lines, { name: 'javascript', isFrame: (line) => frame.test(line), parseFrames });
}
