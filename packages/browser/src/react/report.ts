import { wrap } from '@tracefault/core';
import type { CaptureOptions } from '@tracefault/otel';
import { pathOfPage } from '../frameworks/report.ts';
import { capture } from '../host/calls.ts';

/** What React tells about an error. */
export interface ReactErrorInfo {
  componentStack?: string | null;
}

/** Reports an error under a layer whose frames are the component stack, so that source maps apply to that too. */
export function reportFromReact(error: unknown, info: ReactErrorInfo, options: CaptureOptions): string {
  const wrapped = wrap(error ?? String(error), 'render');
  // Outside V8, React gives a made-up file to what has no place in the source, such as a <div>.
  const components = (info.componentStack ?? '').replaceAll('@unknown:0:0', '@[native code]');
  Object.defineProperty(wrapped, 'stack', { value: components });
  return capture(wrapped, { ...options, context: { route: pathOfPage(), ...options.context } });
}
