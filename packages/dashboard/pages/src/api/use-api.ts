import { useLayoutEffect, useState } from 'preact/hooks';
import { request, type RequestFailed } from './request.ts';

/** How often live views ask again. */
export const LIVE_MS = 4000;

/** What is known of a GET request. */
export interface Loading<Answer> {
  /** While `stale`, this answers the previous question, so that a view need not blink. */
  data?: Answer;
  stale: boolean;
  error?: RequestFailed;
  reload: () => void;
}

/**
 * Loads what `key` stands for, and again every `everyMs` while the tab is visible. A failed refresh keeps the last
 * answer, unless the thing is gone: it may have been erased.
 */
export function useLoading<Answer>(key: string, load: () => Promise<Answer>, everyMs?: number): Loading<Answer> {
  const [known, setKnown] = useState<{ key?: string; data?: Answer; error?: RequestFailed }>({});
  const [round, setRound] = useState(0);

  useLayoutEffect(() => {
    let wanted = true;
    let timer: ReturnType<typeof setTimeout>;
    function later(tookMs = 0): void {
      if (!wanted || !everyMs) return;
      // An open tab must not keep the server busy with a slow question.
      timer = setTimeout(() => (document.hidden ? later() : void refresh()), Math.max(everyMs, 5 * tookMs));
    }
    async function refresh(): Promise<void> {
      const began = Date.now();
      try {
        const data = await load();
        if (wanted) setKnown({ key, data });
        later(Date.now() - began);
      } catch (thrown) {
        const error = thrown as RequestFailed;
        const isGone = error.status === 404;
        if (wanted) setKnown((last) => ({ key, data: last.key === key && !isGone ? last.data : undefined, error }));
        later();
      }
    }
    void refresh();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [key, everyMs, round]);

  const stale = known.key !== key;
  return {
    data: known.data,
    error: stale ? undefined : known.error,
    stale,
    reload: () => setRound((last) => last + 1),
  };
}

/** Loads a path of the API. */
export function useApi<Answer>(path: string, everyMs?: number): Loading<Answer> {
  return useLoading(path, () => request<Answer>(path), everyMs);
}
