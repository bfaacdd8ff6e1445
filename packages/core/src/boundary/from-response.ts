import { define } from '../define/define.ts';
import { cleanText, createCleaner } from '../report/clean.ts';
import { keepCallSite, lendStack } from '../stack/call-site.ts';
import { MOST_INPUT_BYTES, cut } from '../value/limits.ts';
import { readText, safely } from '../value/read.ts';
import { isProblem, reviveProblem } from './from-problem.ts';
import { parseBounded } from './parse-bounded.ts';
import { statusTitle } from './status-titles.ts';

const Upstream = /* @__PURE__ */ define('upstream', {
  name: 'UpstreamError',
  kind: 'unavailable',
  httpStatus: 502,
  message: (c: { status: number; url?: string; traceId?: string }) => `upstream answered ${c.status}`,
});

// The call stands apart, because the build drops a purity mark after `extends`, and every bundle would keep this class.
/** Another service has answered with an error, which is this one's cause. HTTP 502. */
export class UpstreamError extends Upstream {}

/**
 * An `UpstreamError` for a failed response, so that their 401 is never our 401. Its cause is the remote error, which
 * `findError` finds by its definition. It copes with HTML, empty, broken, stalled and huge bodies.
 *
 * @example
 * ```ts
 * if (!response.ok) throw await fromResponse(response);
 * ```
 */
export function fromResponse(response: ResponseLike): Promise<UpstreamError> {
  const status = response?.status;
  if (typeof status !== 'number')
    return Promise.reject(new TypeError('fromResponse: expected a Response; is an await missing?'));
  const site = keepCallSite(fromResponse);

  return readBodyStart(response).then((body) => {
    const json = safely(() => parseBounded(body, 'problem'));
    const problem = json && isProblem(json) ? json : {};
    // Many APIs answer with `{ status, message }` or a shape of their own, whose words must not be lost.
    const detail = ['detail', 'message', 'title'].map((key) => readText(json, key)).find(Boolean) ?? excerpt(body);
    // The status line is the truth, and a proxy may have changed it.
    const cause = reviveProblem({ ...problem, title: statusTitle(status), detail, status }, undefined, response.url);
    const [url, traceId] = [response.url, readText(json, 'traceId')];
    const error = new UpstreamError({ status, ...(url && { url }), ...(traceId && { traceId }) }, { cause });
    lendStack(error, site, undefined);
    return error;
  });
}

/** The first words of a body: of a page, its title. They are redacted before the cut, which could halve a secret. */
function excerpt(body: string): string {
  const start = cleanText(body, createCleaner());
  const text = /^\s*</.test(start)
    ? (/<title[^<>]*>([^<]*)/i.exec(start)?.[1] ?? start.replace(/<[^<>]*>/g, ' '))
    : start;
  return cut(text.trim().split(/\s+/).join(' '), 200);
}

/** The part of the Fetch standard's `Response` that `fromResponse` reads. */
export interface ResponseLike {
  readonly status: number;
  readonly url?: string;
  readonly body?: unknown;
  text(): Promise<string>;
}

interface Reader {
  read(): Promise<{ done: boolean; value?: Uint8Array }>;
  cancel(): Promise<void>;
}

declare const TextDecoder: new () => { decode(bytes: Uint8Array | undefined, options: { stream: boolean }): string };

declare function setTimeout(callback: () => void, milliseconds: number): unknown;
declare function clearTimeout(timer: unknown): void;

/** How long a body may take, in milliseconds. The status is known already, so the rest is not worth a hung caller. */
const PATIENCE = 5000;

/** The start of a body: a little over the input limit at most. One that was read, stalls or breaks off gives what there is. */
async function readBodyStart(response: ResponseLike): Promise<string> {
  let text = '';
  let reader: Reader | undefined;
  const readAll = async (): Promise<void> => {
    reader = (response.body as { getReader?(): Reader } | null | undefined)?.getReader?.();
    if (!reader) {
      text = (await response.text()).slice(0, MOST_INPUT_BYTES + 1);
      return;
    }
    const decoder = new TextDecoder();
    while (text.length <= MOST_INPUT_BYTES) {
      const { done, value } = await reader.read();
      text += decoder.decode(value, { stream: !done });
      if (done) break;
    }
  };

  let timer: unknown;
  await new Promise<void>((resolve) => {
    timer = setTimeout(resolve, PATIENCE);
    // Whatever goes wrong, the status alone still says what happened.
    readAll().then(resolve, () => resolve());
  });
  clearTimeout(timer);
  // Not awaited: on a cloned response it settles only when the other copy is done with too.
  reader?.cancel().catch(() => {});
  return text;
}
