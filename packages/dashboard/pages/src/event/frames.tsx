import type { Frame } from '@tracefault/core';
import type { VNode } from 'preact';
import { counted } from '../text/quantities.ts';
import { FrameView } from './frame-view.tsx';

/** A stack, with each run of library frames folded. With `open`, the app's innermost source lines show. */
export function Frames({ frames, open }: { frames: Frame[]; open: boolean }): VNode {
  const runs: Frame[][] = [];
  for (const frame of frames) {
    const last = runs.at(-1);
    if (last && !frame.inApp && !last[0]?.inApp) last.push(frame);
    else runs.push([frame]);
  }
  const first = frames.find((frame) => frame.inApp && frame.source);
  const view = (frame: Frame): VNode => <FrameView frame={frame} open={open && frame === first} />;
  return (
    <div class="frames">
      {runs.map((run) =>
        run[0]?.inApp ? (
          view(run[0])
        ) : (
          <details class="library" open={runs.length === 1 && run.length <= 3}>
            <summary>{counted(run.length, 'library frame')}</summary>
            {run.map(view)}
          </details>
        ),
      )}
    </div>
  );
}
