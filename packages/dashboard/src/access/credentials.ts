import { hash, timingSafeEqual } from 'node:crypto';
import type { Context } from 'hono';
import { getCookie, getSignedCookie, setSignedCookie } from 'hono/cookie';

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
export function startSession(c: Context, token: string, base: string): Promise<void> {
  return setSignedCookie(c, COOKIE, String(Date.now() + LIFETIME_S * 1000), token, {
    httpOnly: true,
    sameSite: 'Strict',
    secure: c.req.header('Origin')?.startsWith('https:') === true,
    path: `${base}/api`,
    maxAge: LIFETIME_S,
  });
}

/** A request's session cookie, if it has one, and when that ends, if it is genuine. */
export async function readSession(c: Context, token: string): Promise<{ cookie: string; endsAt?: number } | undefined> {
  const cookie = getCookie(c, COOKIE);
  return cookie ? { cookie, endsAt: Number(await getSignedCookie(c, token, COOKIE)) || undefined } : undefined;
}
