import { describe, onTestFinished } from 'vitest';
import { alerts } from './alerts.ts';
import { counting } from './counting.ts';
import { grouping } from './grouping.ts';
import { issues } from './issues.ts';
import { records } from './records.ts';
import { retention } from './retention.ts';
import { room } from './room.ts';
import { text } from './text.ts';

/** What every store must do. `openEmpty` gives a store with nothing in it, which is closed after the test. */
export function storeContract(openEmpty) {
  async function open() {
    const store = await openEmpty();
    onTestFinished(() => store.close());
    return store;
  }
  for (const [name, part] of Object.entries({ counting, issues, records, alerts, grouping, retention, room, text })) {
    describe(name, () => part(open));
  }
}
