import { LIMITS } from '../report/limits.ts';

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

/** The start of a body: a little over the input limit at most. One that was read, or that breaks off, gives what there is. */
export async function readBodyStart(response: ResponseLike): Promise<string> {
  let text = '';
  try {
    const reader = (response.body as { getReader?(): Reader } | null | undefined)?.getReader?.();
    if (!reader) return (await response.text()).slice(0, LIMITS.input + 1);
    const decoder = new TextDecoder();
    for (
      let done = false, value;
      !done && text.length <= LIMITS.input;
      text += decoder.decode(value, { stream: !done })
    ) {
      ({ done, value } = await reader.read());
    }
    // Not awaited: on a cloned response it settles only when the other copy is done with too.
    reader.cancel().catch(() => {});
  } catch {
    // The status alone still says what happened.
  }
  return text;
}
