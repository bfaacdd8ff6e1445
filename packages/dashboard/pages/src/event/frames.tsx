import type { Frame } from '@tracefault/core';
import type { ComponentChildren, VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { counted } from '../text/quantities.ts';
import { position } from '../../../src/views/wording.ts';
import { SourceLinks } from './source-link.ts';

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

/** One call, which unfolds to its source lines. */
function FrameView({ frame, open }: { frame: Frame; open: boolean }): VNode {
  const call = (
    <>
      <strong>
        {frame.async && 'async '}
        {frame.function ?? '<anonymous>'}
      </strong>{' '}
      <span class="quiet">{position(frame)}</span>
      {!!frame.repeats && <span class="badge">{frame.repeats + 1} times</span>}
      {frame.unmapped && (
        <span class="unmapped">
          Not mapped: {frame.unmapped}
          {frame.debugId && ` (debug id ${frame.debugId})`}
        </span>
      )}
    </>
  );
  const href = useContext(SourceLinks)(frame);
  // Beside the summary, since a link within one cannot be reached by every reader.
  return (
    <div class={href ? 'frame linked' : 'frame'}>
      {frame.source ? (
        <SourceLines frame={frame} open={open}>
          {call}
        </SourceLines>
      ) : (
        <div class="call">{call}</div>
      )}
      {href && (
        <a
          href={href}
          target={/^https?:/.test(href) ? '_blank' : undefined}
          rel="noreferrer"
          aria-label={`Open ${position(frame)}`}
        >
          Open
        </a>
      )}
    </div>
  );
}

function SourceLines({ frame, open, children }: { frame: Frame; open: boolean; children: ComponentChildren }): VNode {
  const { before, line, after } = frame.source!;
  return (
    <details open={open}>
      <summary>{children}</summary>
      <div class="source" tabIndex={0}>
        {[...before, line, ...after].map((text, index) => (
          <div aria-current={index === before.length ? 'true' : undefined}>
            <span>{frame.line && frame.line - before.length + index}</span>
            <code>{text}</code>
          </div>
        ))}
      </div>
    </details>
  );
}
