import type { Erased } from '../store/erasure.ts';
import type { Chosen } from '../store/issue.ts';
import type { Store } from '../store/store.ts';
import type { Pair } from './parse-search.ts';

/** Erases the events that have a value. A mute for some events goes by the count, and must not begin again when that falls. */
export async function eraseValue(store: Store, [key, value]: Pair): Promise<Erased> {
  const before = new Map((await store.listOutlines()).map((issue) => [issue.id, issue]));
  const erased = await store.erase({ key, value });
  const at = Date.now();
  const states = (await store.listOutlines()).flatMap(({ id, count, condition }): (Chosen & { id: string })[] => {
    const former = before.get(id);
    if (condition?.fromCount === undefined || !former || former.count <= count) return [];
    if (former.state === 'open') return [{ id, state: 'open', at }];
    return [
      { id, state: 'muted', at, condition: { ...condition, fromCount: condition.fromCount - (former.count - count) } },
    ];
  });
  if (states.length > 0) await store.setStates(states);
  return erased;
}
