import { hash, timingSafeEqual } from 'node:crypto';

/** Compares in constant time. Hashing first hides the secret's length too. */
export function isSecret(given: string | undefined, secret: string | undefined): boolean {
  if (given === undefined || secret === undefined) return false;
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', secret, 'buffer'));
}

/** The credential in an `Authorization` header. */
export function bearerOf(header = ''): string | undefined {
  return /^Bearer +(\S+)$/i.exec(header)?.[1];
}
