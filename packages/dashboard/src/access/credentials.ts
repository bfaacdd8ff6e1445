import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Context } from 'hono';
import { deleteCookie, getCookie, getSignedCookie, setSignedCookie } from 'hono/cookie';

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

/** A session whose cookie is genuine. */
export interface Session {
  id: string;
  endsAt: number;
}

const pathOf = (base: string): string => `${base}/api`;

/** Sets a cookie that holds its own expiry, signed with the token. Any process can check it, and a new token ends it. */
export function startSession(c: Context, token: string, base: string): Promise<void> {
  return setSignedCookie(c, COOKIE, `${Date.now() + LIFETIME_S * 1000}-${randomBytes(12).toString('hex')}`, token, {
    httpOnly: true,
    sameSite: 'Strict',
    secure: c.req.header('Origin')?.startsWith('https:') === true,
    path: pathOf(base),
    maxAge: LIFETIME_S,
  });
}

/** Has the browser forget the cookie. */
export function clearCookie(c: Context, base: string): void {
  deleteCookie(c, COOKIE, { path: pathOf(base) });
}

/** A request's cookie, if it has one, and its session, if it is genuine. */
export async function readCookie(
  c: Context,
  token: string,
): Promise<{ cookie: string; session?: Session } | undefined> {
  const cookie = getCookie(c, COOKIE);
  if (!cookie) return undefined;
  const id = await getSignedCookie(c, token, COOKIE);
  return { cookie, session: id ? { id, endsAt: parseInt(id) } : undefined };
}
