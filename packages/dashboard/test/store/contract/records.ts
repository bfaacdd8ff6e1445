import { hasError, Unavailable } from '@tracefault/core';
import { expect, test } from 'vitest';
import { LIMITS } from '../../../src/store/limits.ts';
import { add, event, resource, span, T, times, wholeTrace } from '../records.ts';

const ids = (events) => events.map(({ id }) => id).join('');

export function records(open) {
  test('events are stepped through in both directions, also among ties', async () => {
    const store = await open();
    const events = times(5, (n) => event(`${n}`, { time: T + Math.floor(n / 2) }));
    await add(store, ...events.toReversed(), event('x', { issueId: 'b' }));
    expect(await store.listEvents('a', { order: 'oldest', limit: 9 })).toEqual(events);
    expect(ids(await store.listEvents('a', { order: 'newest', limit: 2 }))).toBe('43');
    expect(ids(await store.listEvents('a', { order: 'newest', limit: 2, from: events[3] }))).toBe('21');
    expect(ids(await store.listEvents('a', { order: 'oldest', limit: 9, from: events[2] }))).toBe('34');
    expect(await store.listEvents('none', { order: 'oldest', limit: 9 })).toEqual([]);
    expect(await store.getEvent('none')).toBeUndefined();
  });

  test('a trace has each of its spans and events once, oldest first', async () => {
    const store = await open();
    const spans = [
      span('t', '2'),
      span('t', '1', { start: T + 1, parentSpanId: '2', attributes: { sql: 'x'.repeat(5000) } }),
    ];
    const events = [event('2', { traceId: 't' }), event('1', { traceId: 't', issueId: 'b', time: T + 1 })];
    const batch = { spans: [...spans.toReversed(), span('u', '1')], events: [...events.toReversed(), event('3')] };
    await store.append(batch);
    await store.append(batch);
    expect(await store.getTrace('t')).toEqual(wholeTrace(spans, events));
    expect(await store.getTrace('none')).toEqual(wholeTrace());
  });

  test('a trace with too many spans or events is cut, and says so', async () => {
    const store = await open();
    await store.append({
      spans: times(LIMITS.traceSpans + 2, (n) => span('t', `${n}`)),
      events: times(LIMITS.traceEvents + 1, (n) => event(`${n}`, { traceId: 't' })),
    });
    const { spans, events, truncated } = await store.getTrace('t');
    expect([spans.length, events.length]).toEqual([LIMITS.traceSpans, LIMITS.traceEvents]);
    expect(truncated).toEqual({ spans: true, events: true });
    expect(await store.getTrace('t', LIMITS.traceSpans)).toMatchObject({
      spans: [{}, {}],
      truncated: { spans: false },
    });
  });

  test.each([
    ['attributes', (text) => ({ attributes: { text } })],
    ['resources', (text) => ({ resource: resource({ attributes: { text } }) })],
  ])('a trace with large %s comes in pages that hold each span once', async (_, fields) => {
    const store = await open();
    const large = fields('x'.repeat(60_000));
    await store.append({ spans: times(500, (n) => span('t', `${1000 + n}`, large)), events: [] });
    const ids = [];
    for (let page; !page || page.truncated.spans; ids.push(...page.spans.map(({ spanId }) => spanId))) {
      page = await store.getTrace('t', ids.length);
      expect(JSON.stringify(page).length).toBeLessThan(1.01 * LIMITS.traceCharacters);
      expect(page.spans.at(-1)).toMatchObject(large);
    }
    expect(ids).toEqual(times(500, (n) => `${1000 + n}`));
  });

  test('the first ingest key is the one that is kept, and a session stays ended', async () => {
    const store = await open();
    expect([await store.keepIngestKey('first'), await store.keepIngestKey('second')]).toEqual(['first', 'first']);
    for (const id of ['a', 'a', 'b']) await store.endSession(id, Date.now() + 60_000);
    expect(await Promise.all(['a', 'b', 'c'].map((id) => store.hasSessionEnded(id)))).toEqual([true, true, false]);
  });

  test('a source map replaces another only under the keys that they share', async () => {
    const store = await open();
    const older = { keys: ['id:1', 'release:1:/a.js'], text: `{"mappings":"${'AAAA;'.repeat(50_000)}"}`, time: T };
    const newer = { keys: ['id:2', 'release:1:/a.js'], text: '{}', time: T + 1 };
    for (const map of [older, newer, newer]) await store.putMap(map);
    expect(await store.getMap('id:1')).toEqual(older);
    expect(await store.getMap('release:1:/a.js')).toEqual(newer);
    expect(await store.getMap('id:3')).toBeUndefined();
    expect([await store.getMap('id:1', 1000), await store.getMap('id:2', 1000)]).toEqual(['too large', newer]);
  });

  test('events that want a map are listed once, in pages, until they are mapped', async () => {
    const store = await open();
    const wants = [['id:a'], ['id:a', 'id:b'], ['id:c'], ['id:b'], ['id:a']];
    await add(store, ...wants.map((wantedMaps, n) => event(`${n}`, { wantedMaps })));
    expect(ids(await store.listEventsWanting(['id:a', 'id:b'], 3))).toBe('013');
    expect(ids(await store.listEventsWanting(['id:a', 'id:b'], 3, '1'))).toBe('34');
    await add(store, event('1', { rank: 2, wantedMaps: ['id:b'] }));
    expect(ids(await store.listEventsWanting(['id:a'], 9))).toBe('04');
    expect(await store.listEventsWanting([], 9)).toEqual([]);
  });

  test('a closed store rejects with an Unavailable', async () => {
    const store = await open();
    await store.close();
    for (const call of [
      () => store.ping(),
      () => store.probeWrite(),
      () => add(store, event('1')),
      () => store.getIssue('a'),
    ]) {
      await expect(call()).rejects.toSatisfy((error) => hasError(error, Unavailable));
    }
  });
}
