import { wrap } from '@tracefault/core';
import { cleanUrl, redactMessage } from '@tracefault/core/internal';
import type { Sighting } from '@tracefault/otel/internal';
import { FROM_FRAMEWORK } from '../page/waiting.ts';

/** Does for a framework's entry what would put the SDK into the first download: the route's fallback, and React's layer. */
export function completeFromFramework(error: unknown, sighting: Sighting): [error: unknown, sighting: Sighting] {
  const { [FROM_FRAMEWORK]: components, ...context } = (sighting.context ?? {}) as Record<string, string | undefined>;
  if (components === undefined) return [error, sighting];
  context.route ??= redactMessage(cleanUrl(context.page ?? location.href)).replace(/^\w+:\/\/[^/]*/, '');
  return [components ? underComponents(error, components) : error, { ...sighting, context }];
}

/** An error under a layer whose frames are the component stack, so that source maps apply to that too. */
function underComponents(error: unknown, stack: string): Error {
  const wrapped = wrap(error ?? String(error), 'render');
  // Outside V8, React gives a made-up file to what has no place in the source, such as a <div>.
  return Object.defineProperty(wrapped, 'stack', { value: stack.replaceAll('@unknown:0:0', '@[native code]') });
}
