import { Forbidden, Unauthorized } from '@tracefault/core';
import type { MiddlewareHandler } from 'hono';
import { secureHeaders } from 'hono/secure-headers';
import { bearerOf, hasSession, isSecret } from './credentials.ts';
import { hasOwnHost, hasOwnOrigin } from './origins.ts';

/** Who may use a server. */
export interface Access {
  /** Allows everything. */
  token?: string;
  /** Allows sending events, and nothing else. Without one, anyone may send. */
  ingestKey?: string;
  /** Where people reach the dashboard, if that is not where it listens. */
  publicUrl?: URL;
}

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

/** Asks for the token or a session, if the server has a token. */
export function guardToken({ token }: Access): MiddlewareHandler {
  return async (c, next) => {
    if (token !== undefined && !isSecret(bearerOf(c.req.header('Authorization')), token)) {
      if (!(await hasSession(c, token))) {
        throw new Unauthorized('the token is missing or wrong; send TRACEFAULT_TOKEN as "Authorization: Bearer TOKEN"');
      }
    }
    await next();
  };
}

/** Throws unless a request may send events. A cookie never counts, because every origin can send. */
export function checkSender({ token, ingestKey }: Access, authorization: string | undefined): void {
  if (ingestKey === undefined) return;
  const given = bearerOf(authorization);
  if (isSecret(given, ingestKey) || isSecret(given, token)) return;
  throw new Unauthorized('the ingest key is missing or wrong; send it as "Authorization: Bearer KEY"');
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
