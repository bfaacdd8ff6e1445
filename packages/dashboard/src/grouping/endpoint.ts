import type { Layer } from '@tracefault/core';

const MOST_SEGMENTS = 5;
const VERSION = /^v\d+$/;
const NAME = /^[a-z]+(?:[A-Z_.-][a-z]+)*$/;
/** A REST collection, which is followed by one of its items. */
const PLURAL = /[^su]s$/;

/** The call that a server has refused, as in `GET /api/orders/:id`, if the error of an HTTP client tells. */
export function endpointOf({ context = {} }: Layer): string | undefined {
  const { status, method, url } = context;
  if (typeof status !== 'number' || status < 400 || typeof url !== 'string') return undefined;
  // Without the host, which differs between environments.
  const path = url.slice(0, 1000).replace(/^(?:\w+:)?\/\/[^/]*|[?#].*/gs, '');
  const shape: string[] = [];
  for (const segment of path.split('/').filter(Boolean).slice(0, MOST_SEGMENTS)) {
    const isName = VERSION.test(segment) || (NAME.test(segment) && !PLURAL.test(shape.at(-1) ?? ''));
    shape.push(isName ? segment : ':id');
  }
  return `${typeof method === 'string' ? `${method.slice(0, 10)} ` : ''}/${shape.join('/')}`;
}
