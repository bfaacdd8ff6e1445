import { unescape } from 'node:querystring';

/** How long one attempt may take. */
export const TIMEOUT_MS = 10_000;

/** Why a message did not arrive. It never holds the URL, which is a secret. */
export interface Failure {
  reason: string;
  /** Whether the message itself was refused, so that sending it again would only hold up the others. */
  isFinal?: boolean;
  retryAfterMs?: number;
}

/** Posts a message once. */
export async function postMessage(webhook: URL, message: object): Promise<Failure | undefined> {
  const headers = new Headers({ 'Content-Type': 'application/json' });
  if (webhook.username || webhook.password) {
    const credentials = unescape(`${webhook.username}:${webhook.password}`);
    headers.set('Authorization', `Basic ${Buffer.from(credentials).toString('base64')}`);
  }
  try {
    const response = await fetch(webhook.origin + webhook.pathname + webhook.search, {
      method: 'POST',
      headers,
      body: JSON.stringify(message),
      // Following would turn the POST into a GET, and its 200 into a message that nobody got.
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    void response.body?.cancel().catch(() => undefined);
    if (response.ok) return undefined;
    return {
      reason: `it answered ${response.status}`,
      isFinal: [400, 413, 422].includes(response.status),
      retryAfterMs: Number(response.headers.get('Retry-After')) * 1000 || 0,
    };
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } };
    return { reason: `it did not answer (${cause?.code ?? name})` };
  }
}
