import { Forbidden } from '@tracefault/core';
import type { MiddlewareHandler } from 'hono';
import { secureHeaders } from 'hono/secure-headers';
import { hasOwnHost, hasOwnOrigin, type Access } from './origins.ts';

/** Keeps other sites out. With a token, any `Host` will do, since a rebound name has no cookie. */
export function guardOrigin({ token, publicUrl }: Access): MiddlewareHandler {
  return ({ req }, next) => {
    if (token === undefined && !hasOwnHost(req, publicUrl)) {
      throw new Forbidden('without a token, this dashboard answers only as localhost; set TRACEFAULT_TOKEN');
    }
    if (!hasOwnOrigin(req, publicUrl)) {
      throw new Forbidden('pages of another origin may not use this dashboard; behind a proxy, set --public-url');
    }
    return next();
  };
}

/** The headers of pages and the API: nothing inline, nothing from elsewhere, and no framing. */
export const strictHeaders: MiddlewareHandler = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: ["'none'"],
    scriptSrc: ["'self'"],
    styleSrc: ["'self'"],
    imgSrc: ["'self'", 'data:'],
    fontSrc: ["'self'"],
    connectSrc: ["'self'"],
    baseUri: ["'none'"],
    formAction: ["'self'"],
    frameAncestors: ["'none'"],
  },
  xFrameOptions: 'DENY',
  // With `no-referrer`, a browser may call the pages' own origin "null".
  referrerPolicy: 'same-origin',
  // That is for whoever ends TLS to decide, and would bind every subdomain.
  strictTransportSecurity: false,
});
