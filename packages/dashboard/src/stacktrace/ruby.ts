import type { Frame, Layer } from '@tracefault/core';
import { type Dialect, chained, lineOf } from './dialect.ts';

// Ruby 3.4 opens a method's name with a quote, and earlier ones with a backtick.
const FRAME = /^(\s*(?:\d+: )?from )?((?:[A-Z]:|<internal:)?[^:]+)(?::(\d{1,9}))?:in [`']([^']*)'(?:: (.*))?$/;
const TYPE = / \(([A-Z][\w:]*)\)$/;
const OMITTED = /^\s*\.\.\. (\d{1,9}) levels\.\.\.$/;
const LIBRARY = /^<internal:|\/(?:gems|vendor\/bundle|lib\/ruby|rubygems)\//;

function toFrame([, , file = '', line, name]: RegExpExecArray): Frame {
  return { function: name, file: file.trim(), ...lineOf(line), inApp: !LIBRARY.test(file) };
}

/** A method that is written in C is given its caller's file and line. */
function disownBuiltIn(frames: Frame[]): Frame[] {
  return frames.map((frame, index) => {
    const caller = frames[index + 1];
    const isAtCaller = caller?.file === frame.file && caller.line === frame.line && caller.function !== frame.function;
    return isAtCaller && !/^(?:block|rescue|ensure) /.test(frame.function!) ? { ...frame, inApp: false } : frame;
  });
}

/** What `Exception#full_message` prints: each error's first frame, message and type, its other frames, and its cause. */
export const ruby: Dialect = {
  language: 'ruby',
  marks: (line) => /\.rb:\d+:in [`']/.test(line),
  parse(lines) {
    const layers: (Layer & { frames: Frame[] })[] = [];
    for (const line of lines) {
      const frame = FRAME.exec(line);
      const heading = frame?.[1] ? undefined : frame?.[5];
      const last = layers.at(-1);
      const omitted = OMITTED.exec(line)?.[1];
      if (frame && (heading !== undefined || !last)) {
        const [ending = '', type = last ? 'Exception' : ''] = TYPE.exec(heading ?? '') ?? [];
        const message = heading?.slice(0, heading.length - ending.length) ?? '';
        layers.push({ type, message, frames: [toFrame(frame)] });
      } else if (frame) last!.frames.push(toFrame(frame));
      else if (last && omitted) last.framesOmitted = Number(omitted);
      else if (last?.frames.length === 1) last.message += `\n${line}`;
    }
    return chained(
      layers.map((layer) => ({ ...layer, message: layer.message.trim(), frames: disownBuiltIn(layer.frames) })),
    );
  },
  // Ruby 3.4 puts the class before a method, and Rails numbers the methods of its templates anew in each process.
  functionOf: (name) => name.replace(/^(?:rescue|ensure) in |\b[A-Z][\w:]*[#.]|_+\d{5,}\w*$/g, ''),
};
