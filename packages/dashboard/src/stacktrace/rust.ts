import type { Frame, Layer } from '@tracefault/core';
import { type Dialect, chained, disown, lineOf } from './dialect.ts';

const SYMBOL = /^ *\d{1,6}: +(?:0x[\da-f]+ - )?(\S.*)$/;
const PLACE = /^ {10,}at (\S.*?):(\d{1,9})(?::(\d{1,9}))?$/;
const BACKTRACE = /^stack backtrace:$/i;
const LIBRARY_FILE = /^\/rustc\/|[\\/](?:\.cargo|cargo|rustlib)[\\/](?:registry|git|src)[\\/]/;
const LIBRARY =
  /^[<&]*(?:dyn |(?:std|core|alloc|__rustc|backtrace|anyhow|eyre|tokio\w*|futures\w*|hyper\w*|axum\w*|tower\w*|actix\w*|tracing\w*|serde\w*)::)|^[^:]*$/;
const PANICS = /rust_begin_unwind|::begin_panic|rust_end_short_backtrace/;

function parseFrames(lines: string[]): Frame[] {
  const frames = lines.flatMap((text, index): Frame[] => {
    const name = SYMBOL.exec(text)?.[1];
    if (!name) return [];
    const [, file = '', line, column] = PLACE.exec(lines[index + 1] ?? '') ?? [];
    const inApp = !LIBRARY_FILE.test(file) && !LIBRARY.test(name);
    return [{ function: name, file, ...lineOf(line), ...(column && { column: Number(column) }), inApp }];
  });
  return disown(
    frames,
    frames.findLastIndex((frame) => PANICS.test(frame.function!)),
  );
}

/** anyhow and eyre list the causes, and number them if there are several. */
function parseCauses(lines: string[]): Layer[] {
  const start = lines.indexOf('Caused by:');
  const end = lines.indexOf('', start);
  const listed = start < 0 ? [] : lines.slice(start + 1, end < 0 ? undefined : end);
  const texts = listed.join('\n').split(/^ *\d{1,6}: /m);
  return texts.filter((text) => text.trim()).map((text) => ({ type: 'Error', message: text.trim() }));
}

/** What `std::backtrace` prints, alone or after a panic's message or anyhow's causes. */
export const rust: Dialect = {
  language: 'rust',
  isQualified: true,
  marks: (line) => /^ {10,}at .*\.rs:\d/.test(line),
  parse(lines, { type, message }) {
    const heading = lines.findIndex((line) => BACKTRACE.test(line));
    const hasFrames = heading >= 0 || !lines.includes('Caused by:');
    const frames = hasFrames ? parseFrames(lines.slice(heading + 1)) : [];
    const layers = chained([{ type, message }, ...parseCauses(heading < 0 ? lines : lines.slice(0, heading))]);
    // A backtrace is taken where the first error is made.
    layers.at(-1)!.frames = frames;
    return layers;
  },
  functionOf: (name) =>
    name.replace(/::h[\da-f]{16}$|\[[\da-f]{8,16}\]|::<.*/g, '').replace(/\{+closure[^}]*\}+/g, '{closure}'),
};
