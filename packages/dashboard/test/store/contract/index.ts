import { describe, onTestFinished } from 'vitest';
import { alerts } from './alerts.ts';
import { counting } from './counting.ts';
import { erasing } from './erasing.ts';
import { filters } from './filters.ts';
import { grouping } from './grouping.ts';
import { issues } from './issues.ts';
import { records } from './records.ts';
import { restarts } from './restarts.ts';
import { retention } from './retention.ts';
import { room } from './room.ts';
import { stating } from './stating.ts';
import { text } from './text.ts';
import { users } from './users.ts';

/** What every store must do. `openEmpty` gives a store with nothing in it, which is closed after the test. */
export function storeContract(openEmpty) {
  async function open() {
    const store = await openEmpty();
    onTestFinished(() => store.close());
    return store;
  }
  const reading = { counting, issues, filters, users, records, text, restarts };
  for (const [name, part] of Object.entries({ ...reading, stating, alerts, grouping, erasing, retention, room })) {
    describe(name, () => part(open));
  }
}
