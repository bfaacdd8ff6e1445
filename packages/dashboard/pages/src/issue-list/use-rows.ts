import { useLayoutEffect } from 'preact/hooks';
import { LIVE_MS, useLoading, type Loading } from '../api/use-api.ts';
import { here } from '../navigation/links.ts';
import { currentEntry, navigate } from '../navigation/location.ts';
import { loadRows, type Placed, type Rows } from './rows.ts';

/** A live page of the list. */
export interface LiveRows extends Loading<Rows> {
  /** Fills the page with the issues that belong on it now. */
  placeAnew: () => void;
  showMovedUp: () => void;
  showNextPage: () => void;
}

/** The rows of each entry of the history, so that going back finds them as they were. */
const placedIn = new Map<string, Placed>();

function isReading(): boolean {
  const rows = document.querySelector('.issues ul');
  return !!rows && (scrollY > 0 || rows.matches(':hover, :has(:focus-visible, :checked)'));
}

/** The rows that a query asks for. They change places by themselves only on a single page that nobody is reading. */
export function useRows(asked: URLSearchParams): LiveRows {
  const { key, seen = [] } = currentEntry();
  function held(): Placed | undefined {
    const placed = placedIn.get(key);
    const hasPages = asked.has('cursor') || !!placed?.end;
    return hasPages || isReading() ? placed : undefined;
  }
  const loading = useLoading(key, () => loadRows(asked, { seen, held, isReading }), LIVE_MS);
  const { data, stale } = loading;
  const ids = data?.rows.map(({ id }) => id) ?? [];
  useLayoutEffect(() => {
    if (data && !stale) placedIn.set(key, { ids, end: data.end });
  }, [data]);

  function placeAnew(): void {
    placedIn.delete(key);
    loading.reload();
  }
  function showMovedUp(): void {
    if (asked.has('cursor')) placedIn.set(key, { ids: [...data!.movedUp, ...ids], end: data!.end });
    else placedIn.delete(key);
    loading.reload();
    scrollTo(0, 0);
  }
  function showNextPage(): void {
    const hasBegunAtTop = seen.length > 0 || !asked.has('cursor');
    navigate(here({ cursor: data!.end }), { seen: hasBegunAtTop ? [...seen, ...ids] : [] });
    scrollTo(0, 0);
  }
  return { ...loading, placeAnew, showMovedUp, showNextPage };
}
