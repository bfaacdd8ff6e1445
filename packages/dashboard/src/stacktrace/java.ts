import type { Frame, Layer } from '@tracefault/core';
import { parseSections } from './sections.ts';

const FRAME = /^\s+at ([^\s(]+)\(([^():]*)(?::(\d{1,9}))?\)/;
const SOURCE = /\.(?:java|kt|scala|groovy|clj)$|^(?:Native Method|Unknown Source)$/;
const THREAD = /^Exception in thread "[^"]*" /;
const LIBRARY =
  /^(?:javax?|jakarta|jdk|sun|com\.sun|kotlinx?|scala|reactor|io\.(?:netty|grpc|opentelemetry)|org\.(?:apache|springframework|hibernate|eclipse|junit))\./;

function parseFrame(text: string): Frame {
  const [, qualified = '', file = '', line] = FRAME.exec(text) ?? [];
  // A class loader and a module may come first, as in `app//` and `java.base/`.
  const name = qualified.replace(/^(?:[^/$]*\/){1,2}/, '');
  return { function: name, file, ...(Number(line) > 0 && { line: Number(line) }), inApp: !LIBRARY.test(name) };
}

/** Whether a line is a JVM's frame. */
export function isJava(line: string): boolean {
  return SOURCE.test(FRAME.exec(line)?.[2] ?? '');
}

/** Parses what `Throwable.printStackTrace` prints. */
export function parseJava([first = '', ...rest]: string[]): Layer[] {
  return parseSections([first.replace(THREAD, ''), ...rest], {
    isFrame: (line) => FRAME.test(line),
    parseFrames: (lines) => lines.map(parseFrame),
  });
}
