import type { Layer, Report } from '../report/report.ts';
import { type Frame, frameText } from '../stack/frame.ts';
import type { Paint } from './terminal.ts';

/** A layer's frames. Unless `all` are asked for, shared frames and runs of library frames fold into a line each. */
export function frameLines(report: Report, layer: Layer, paint: Paint, all: boolean | undefined): string[] {
  const shared = all ? 0 : sharedFrames(report, layer);
  const frames = (layer.frames ?? []).slice(0, shared > 0 ? -shared : undefined);
  const lines: string[] = [];
  const note = (count: number | undefined, what: string): void => {
    if (count) lines.push(paint('dim', `… ${count} ${what.replace('#', count === 1 ? 'frame' : 'frames')}`));
  };

  let sources = 0;
  for (let index = 0; index < frames.length; index++) {
    let run = 0;
    while (!all && index > 0 && frames[index + run]?.inApp === false) run++;
    if (run > 1) {
      note(run, 'library #');
      index += run - 1;
      continue;
    }
    const frame = frames[index]!;
    const remarks = [frame.repeats && `×${frame.repeats + 1}`, frame.unmapped && `(not mapped: ${frame.unmapped})`];
    lines.push(
      [
        paint(frame.inApp === false ? 'dim' : 'plain', `at ${frameText(frame)}`),
        ...remarks.flatMap((remark) => (remark ? paint('dim', remark) : [])),
      ].join(' '),
    );
    // The place of the failure is shown with its surroundings, and its callers with one line each.
    if (frame.source) lines.push(...sourceLines(frame, frame.source, paint, all || sources++ === 0));
  }
  note(shared, '# shared with the error above');
  note(layer.framesOmitted, 'more #');
  return lines;
}

function sourceLines(frame: Frame, source: NonNullable<Frame['source']>, paint: Paint, around: boolean): string[] {
  const before = around ? source.before : [];
  const rows = [...before, source.line, ...(around ? source.after : [])];
  const first = (frame.line ?? 0) - before.length;
  const width = String(first + rows.length - 1).length;
  const indent = rows.reduce(
    (least, row) => (row.trim() ? Math.min(least, row.length - row.trimStart().length) : least),
    200,
  );
  return rows.map((row, index) => {
    const text = `${String(first + index).padStart(width)} | ${row.slice(indent)}`.trimEnd();
    return index === before.length ? `  ${paint('error', '>')} ${paint('bold', text)}` : `    ${paint('dim', text)}`;
  });
}

/** How many of a layer's outer frames its parent has too. The innermost frame is always the layer's own. */
function sharedFrames({ layers }: Report, { frames = [], parent }: Layer): number {
  const own = frames.map(frameText);
  const above = layers[parent!]?.frames?.map(frameText) ?? [];
  while (own[1] && own.at(-1) === above.pop()) own.pop();
  return frames.length - own.length;
}
