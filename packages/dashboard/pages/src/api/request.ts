import { BASE } from './base.ts';

/** Why a request failed. Its status is 0 if no answer came. */
export class RequestFailed extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** The window's event for a request that needs a token. */
export const SIGNED_OUT = 'tracefault:signed-out';

/** Calls the API, and rejects with the server's own explanation. */
export async function request<Answer>(
  path: string,
  method = 'GET',
  body?: object,
  signal?: AbortSignal,
): Promise<Answer> {
  const headers = body && { 'content-type': 'application/json' };
  const response = await fetch(`${BASE}/api${path}`, { method, headers, body: JSON.stringify(body), signal }).catch(
    () => {
      throw new RequestFailed('The server did not answer. Check that tracefault serve is running.', 0);
    },
  );
  const answer: unknown = await response.json().catch(() => undefined);
  if (response.ok && (answer !== undefined || method !== 'GET')) return answer as Answer;
  if (response.status === 401) dispatchEvent(new Event(SIGNED_OUT));
  const { detail, title } = (answer ?? {}) as { detail?: string; title?: string };
  throw new RequestFailed(detail ?? title ?? `The server answered ${response.status} without data.`, response.status);
}
