import { hash, timingSafeEqual } from 'node:crypto';
import type { Context } from 'hono';
import { getSignedCookie, setSignedCookie } from 'hono/cookie';

const COOKIE = 'tracefault_session';
const LIFETIME_S = 30 * 24 * 3600;

/** Compares in constant time. Hashing first hides the secret's length too. */
export function isSecret(given: string | undefined, secret: string | undefined): boolean {
  if (given === undefined || secret === undefined) return false;
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', secret, 'buffer'));
}

/** The credential in an `Authorization` header. */
export function bearerOf(header = ''): string | undefined {
  return /^Bearer +(\S+)$/i.exec(header)?.[1];
}

/** Sets a cookie that holds its own expiry, signed with the token. Any process can check it, and a new token ends it. */
export function startSession(c: Context, token: string): Promise<void> {
  return setSignedCookie(c, COOKIE, String(Date.now() + LIFETIME_S * 1000), token, {
    httpOnly: true,
    sameSite: 'Strict',
    secure: c.req.header('Origin')?.startsWith('https:') === true,
    path: '/api',
    maxAge: LIFETIME_S,
  });
}

/** Whether a request has a session's cookie that is genuine and has not expired. */
export async function hasSession(c: Context, token: string): Promise<boolean> {
  return Number(await getSignedCookie(c, token, COOKIE)) > Date.now();
}
