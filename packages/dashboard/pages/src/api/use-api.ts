import { useEffect, useState } from 'preact/hooks';
import { request, type RequestFailed } from './request.ts';

/** How often live views ask again. */
export const LIVE_MS = 4000;

/** What is known of a GET request. */
export interface Loading<Answer> {
  /** While `stale`, this answers the previous path, so that a view need not blink. */
  data?: Answer;
  stale: boolean;
  error?: RequestFailed;
  reload: () => void;
}

/** Loads a path, and again every `everyMs` while the tab is visible. A failed refresh keeps the last answer. */
export function useApi<Answer>(path: string, everyMs?: number): Loading<Answer> {
  const [known, setKnown] = useState<{ path?: string; data?: Answer; error?: RequestFailed }>({});
  const [round, setRound] = useState(0);

  useEffect(() => {
    let wanted = true;
    let timer: ReturnType<typeof setTimeout>;
    function later(tookMs = 0): void {
      if (!wanted || !everyMs) return;
      // An open tab must not keep the server busy with a slow question.
      timer = setTimeout(() => (document.hidden ? later() : void load()), Math.max(everyMs, 5 * tookMs));
    }
    async function load(): Promise<void> {
      const began = Date.now();
      try {
        const data = await request<Answer>(path);
        if (wanted) setKnown({ path, data });
      } catch (error) {
        if (wanted)
          setKnown((last) => ({
            path,
            data: last.path === path ? last.data : undefined,
            error: error as RequestFailed,
          }));
      }
      later(Date.now() - began);
    }
    void load();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [path, everyMs, round]);

  const stale = known.path !== path;
  return {
    data: known.data,
    error: stale ? undefined : known.error,
    stale,
    reload: () => setRound((last) => last + 1),
  };
}
