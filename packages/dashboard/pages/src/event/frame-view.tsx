import type { Frame } from '@tracefault/core';
import type { VNode } from 'preact';
import { position } from './wording.ts';

/** One call, which unfolds to its source lines. */
export function FrameView({ frame, open }: { frame: Frame; open: boolean }): VNode {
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
  if (!frame.source) return <div class="call">{call}</div>;
  const { before, line, after } = frame.source;
  return (
    <details open={open}>
      <summary>{call}</summary>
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
