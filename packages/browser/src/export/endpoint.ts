import { safely } from '@tracefault/core/internal';

/** An endpoint as people type it, as a function from a signal to its URL. Throws where it cannot work. */
export function resolveEndpoint(typed: string): (signal: string) => string {
  const text = typed.replace(/^["'\s]+|["'\s]+$/g, '');
  // Without a scheme, a first part with a port or a dot is a host, and anything else is a path.
  const url = safely(() => new URL(/^(\w[\w-]*(\.|:\d)|localhost)/.test(text) ? `//${text}` : text, location.href));
  if (!url || !/^https?:/.test(url.href) || url.port === '4317' || url.password) {
    throw new TypeError('init: option "endpoint" must be a path or an HTTP URL (port 4318), with no password');
  }
  return (signal) =>
    `${url.origin}${url.pathname.replace(/(\/v1(\/(traces|logs))?)?\/*$/, '')}/v1/${signal}${url.search}`;
}
