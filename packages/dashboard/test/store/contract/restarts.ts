import { expect, test } from 'vitest';
import { createGrouper } from '../../../src/ingest/grouper.ts';
import { createSink } from '../../../src/ingest/sink.ts';
import { createDecoder } from '../../../src/receiver/decoder.ts';
import { CASES, at, requestOf } from '../../repeated-records.ts';
import { list } from '../records.ts';

/** Sends a record to a dashboard that has just started. */
function sendAfterRestart(store, record) {
  const sink = createSink({ store, group: createGrouper(store), append: store.append }, { maxNewIssues: 1000 });
  const [signal, request] = requestOf(record);
  return createDecoder({ sink, history: store })(signal, true, Buffer.from(JSON.stringify(request)));
}

const stackless = {
  'exception.type': 'Late',
  'exception.message': 'no answer for password=hunter22 of ada@example.com',
};

export function restarts(open) {
  const cases = [
    ...CASES.filter(([, , records]) => records.length < 10),
    [
      'no stack, and a secret',
      1,
      [{ ...at(2, 1, [2, 3], stackless), name: 'load' }, at(1, undefined, [1, 9], stackless)],
    ],
  ];
  test.each(cases)(
    '%s: %i, with a restart before each record, and again when all are repeated',
    async (_, count, records) => {
      const store = await open();
      for (const round of ['first', 'repeated']) {
        for (const record of records) await sendAfterRestart(store, record);
        expect(
          (await list(store)).issues.reduce((sum, issue) => sum + issue.count, 0),
          round,
        ).toBe(count);
      }
    },
  );
}
