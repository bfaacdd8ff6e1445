import type { VNode } from 'preact';
import { ago } from '../text/quantities.ts';

/** A relative time, with the exact one on hover. */
export function Time({ at }: { at: string }): VNode {
  return (
    <time dateTime={at} title={new Date(at).toString()}>
      {ago(at)}
    </time>
  );
}
