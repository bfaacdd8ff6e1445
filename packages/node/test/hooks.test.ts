import { Cancelled, breadcrumb, capture, diagnostics, setContext, withContext, withSpan, wrap } from '@tracefault/node';
import { recordReports } from '@tracefault/node/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

function record(options?) {
  const recording = recordReports(options);
  onTestFinished(() => recording.stop());
  return recording;
}
const messages = (recording) => recording.reports.map((report) => report.layers[0].message);
const boom = () => {
  throw new Error('boom');
};

describe('beforeSend', () => {
  test('changes a report in place or by returning one, and what it adds is redacted', () => {
    const recording = record({
      beforeSend(report) {
        if (report.layers[0].message === 'returned') return { ...report, context: { token: 'planted' } };
        report.layers[0].message += ' password=planted';
        report.layers[0].frames[0].file = 'changed';
      },
    });
    for (const message of ['in place', 'returned']) capture(new Error(message));
    const [first, second] = recording.reports;
    expect([first.layers[0].message, second.context]).toEqual([
      'in place password=[redacted]',
      { token: '[redacted]' },
    ]);
    expect(second.layers[0].frames[0].file).toContain('hooks.test.ts');
  });

  test.each([101, 105])('keeps the counts of what was cut from %i items, and adds to them', (length) => {
    const list = Array.from({ length }, (_, index) => index);
    const wide = Object.fromEntries(Array.from({ length: 133 }, (_, index) => [`k${index}`, index]));
    const recording = record({ beforeSend: (report) => void report.context.grown.push('one more') });
    capture('x', { context: { deep: { list }, grown: list, wide } });
    const { context } = recording.reports[0];
    expect([context.deep.list.at(-1), context.grown.at(-1), context.wide['…']]).toEqual([
      `… ${length - 100} more items`,
      `… ${length - 99} more items`,
      '5 more keys',
    ]);
  });

  test('drops a report, which is counted', () => {
    const recording = record({ beforeSend: (report) => (report.layers[0].message === 'noise' ? null : report) });
    for (const message of ['noise', 'signal']) capture(message);
    expect(messages(recording)).toEqual(['signal']);
    expect(diagnostics()).toMatchObject({ sent: 1, dropped: 1, dropReasons: { beforeSend: 1 } });
  });

  test('chooses the group', () => {
    const recording = record({ beforeSend: (report) => ({ ...report, fingerprint: ['payments'] }) });
    capture('x');
    expect(recording.reports[0]).toMatchObject({
      fingerprint: expect.stringMatching(/^\w{16}$/),
      grouping: { source: 'app', parts: ['payments'] },
    });
  });
});

test.each([
  ['beforeSend', (report) => ((report.layers[0].message = 'half done'), boom()), 'beforeSend threw: boom'],
  ['beforeSend', () => ({ layers: [] }), 'beforeSend threw'],
  ['beforeSend', async () => boom(), 'it must be synchronous'],
  ['onReport', boom, 'onReport threw: boom'],
  ['onReport', async () => boom(), 'onReport threw: boom'],
])('a %s that fails loses nothing (case %#)', async (name, hook, warning) => {
  const recording = record({ [name]: hook });
  capture('kept');
  expect(messages(recording)).toEqual(['kept']);
  await expect.poll(() => diagnostics().warnings.join()).toContain(warning);
});

test.each(['beforeSend', 'onReport'])('a %s that reports does not loop', (name) => {
  const recording = record({ [name]: () => void capture('from the hook') });
  capture('first');
  expect(messages(recording).sort()).toEqual(['first', 'from the hook']);
});

test('onReport sees a failure once, with its fullest chain', async () => {
  const seen = [];
  record({ onReport: (report, { message }) => seen.push([report.layers.length, message]) });
  await withSpan('outer', () =>
    withSpan('inner', async () => boom()).catch((error) => Promise.reject(wrap(error, 'load'))),
  ).catch(capture);
  expect(seen).toEqual([[2, 'load: boom']]);
});

test('ignore goes by the deciding layer', () => {
  const recording = record({ ignore: [Cancelled, 'EPIPE'] });
  capture(wrap(new Cancelled(), 'ignored'));
  capture({ code: 'EPIPE' });
  capture(new TypeError('a bug', { cause: new Cancelled() }));
  expect([messages(recording), diagnostics().dropReasons]).toEqual([['a bug'], { ignore: 2 }]);
});

test('context and breadcrumbs follow an error out of withContext, and only the latest 50 breadcrumbs stay', async () => {
  const recording = record();
  const job = async () => {
    for (let step = 0; step <= 50; step++) breadcrumb(`step ${step}`);
    setContext({ late: true, dropped: undefined });
    boom();
  };
  await withContext({ job: 1, dropped: 1 }, () => withContext({}, job)).catch(capture);
  capture('afterwards');
  const [inside, outside] = recording.reports;
  expect([inside.context, inside.breadcrumbs.length, inside.breadcrumbs[0].message]).toEqual([
    { job: 1, late: true },
    50,
    'step 1',
  ]);
  expect([outside.context, outside.breadcrumbs]).toEqual([undefined, undefined]);
});

test('context merges in order, and in a storm the counts add up while a rare error arrives in full', async () => {
  const collector = await startCollector();
  const result = await scratchApp({
    'main.js': `import { capture, define, init, setContext, withContext, withSpan, wrap } from '@tracefault/node';
      const sdk = init({ endpoint: '${collector.url}', rateLimit: { perSecond: 5 } });
      setContext({ a: 'global', b: 'global', c: 'global', d: 'global' });
      const BUSY = Object.freeze(new (define('busy', { stack: false }))());
      const rare = () => withContext({ b: 'scope', c: 'scope', d: 'scope' }, () =>
        capture(wrap(new TypeError('rare'), 'once', { c: 'error', d: 'error' }), { context: { d: 'capture' } }));
      for (let index = 0; index < 3000; index++) {
        capture(new Error('common ' + index));
        capture(BUSY);
        if (index === 2000) rare();
        if (index < 100) try { withSpan('outer', () => withSpan('inner', () => { throw new RangeError('nested'); })); } catch {}
      }
      await sdk.flush(30_000);
      console.log(JSON.stringify(sdk.diagnostics()));`,
  }).run();

  const totals = {};
  for (const { attributes } of collector.logs)
    totals[attributes['error.type']] = (totals[attributes['error.type']] ?? 0) + (attributes['tracefault.count'] ?? 1);
  expect(totals).toEqual({ Error: 3000, busy: 3000, RangeError: 100, TypeError: 1 });
  expect(result).toMatchObject({ sent: 6101, pending: 0, dropped: 0 });
  expect(collector.logs.length).toBeLessThan(600);
  expect(collector.spans.filter((span) => span.status.code === 2)).toHaveLength(200);

  const { attributes, report } = collector.logs.find((log) => log.body === 'once: rare')!;
  expect(['a', 'b', 'c', 'd'].map((key) => attributes[`tracefault.context.${key}`])).toEqual([
    'global',
    'scope',
    'error',
    'capture',
  ]);
  expect(report.layers[1].frames[0].source.line).toContain("new TypeError('rare')");
});

test("Node's error for a rejection with no Error is reported and grouped as its reason", () => {
  const recording = record();
  for (const reason of ['disk "a" is full', 'no route']) {
    const message = `This error originated … The promise rejected with the reason "${reason}".`;
    capture(Object.assign(new Error(message), { code: 'ERR_UNHANDLED_REJECTION' }));
  }
  expect(messages(recording)).toEqual(['disk "a" is full', 'no route']);
  expect(recording.reports[0].fingerprint).not.toBe(recording.reports[1].fingerprint);
});

test.for([1, 2])('with grouping %i, a storm of one bug does not use up the budget of another', async (grouping) => {
  const collector = await startCollector();
  await scratchApp({
    'main.js': `import { capture, init } from '@tracefault/node';
      const sdk = init({ endpoint: '${collector.url}', grouping: ${grouping}, rateLimit: { perSecond: 0.001 } });
      function pay(order) {
        if (!order.card) return new Error('no card');
        return new Error('no total');
      }
      const refused = (host) => Object.assign(new Error('connect ECONNREFUSED ' + host + ':80'), { code: 'ECONNREFUSED' });
      for (let index = 0; index < 200; index++) {
        capture(pay({ card: index === 100 }));
        capture(refused('host' + index));
      }
      await sdk.flush(30_000);`,
  }).run();

  const sent = (start) => collector.logs.filter(({ body }) => body.startsWith(start));
  expect([sent('no card').length, sent('no total').length]).toEqual([2, 1]);
  // Fifty hosts, the first of the others, and their count.
  expect(sent('connect')).toHaveLength(52);
  const [card, total] = ['no card', 'no total'].map((start) => sent(start)[0].report);
  expect([card.grouping.version, card.fingerprint === total.fingerprint]).toEqual([grouping, grouping === 1]);
});
