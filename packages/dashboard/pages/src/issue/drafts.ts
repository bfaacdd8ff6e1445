// A note that is being written is kept in the tab's storage, so that it outlasts a lost session and a reload.
import { useState } from 'preact/hooks';
import { withStorage } from '../api/storage.ts';

/** An unsaved note. */
export interface Draft {
  text: string;
  /** The note as it was when the writing began. */
  previous: string;
}

const KEY = 'tracefault.drafts.v1';

const readDrafts = (): Record<string, Draft | undefined> =>
  withStorage(() => JSON.parse(sessionStorage.getItem(KEY)!) as Record<string, Draft> | null) ?? {};

/** The draft for an issue. */
export function useDraft(id: string): [Draft | undefined, (draft: Draft | undefined) => void] {
  const [draft, setDraft] = useState(() => readDrafts()[id]);
  function keep(next: Draft | undefined): void {
    setDraft(next);
    withStorage(() => sessionStorage.setItem(KEY, JSON.stringify({ ...readDrafts(), [id]: next })));
  }
  return [draft, keep];
}

/** Leaves nothing to whoever signs in next. */
export function forgetDrafts(): void {
  withStorage(() => sessionStorage.removeItem(KEY));
}
