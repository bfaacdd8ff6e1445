import { expect, test } from 'vitest';
import {
  add,
  event,
  found,
  HOUR,
  kept,
  resource,
  setState,
  span,
  spreadOf,
  states,
  T,
  wholeTrace,
} from '../records.ts';

const HOSTILE = [
  `'); DROP TABLE events; --`,
  '"`',
  'a\0b',
  'a\0c',
  '%',
  '_',
  '\\',
  '\\n',
  '\n\t',
  '\ud800',
  '\udfff',
  '💥',
  '{x:String} ?1 $1',
  '__proto__',
  '1.0',
  '1',
];

export function text(open) {
  test('any text comes back as it went in, and finds only itself', async () => {
    const store = await open();
    const hostile = (s) =>
      event(s, {
        issueId: s,
        traceId: s,
        message: s,
        type: s,
        culprit: s,
        fingerprint: s,
        resource: resource({ service: s, release: s, environment: s }),
        facets: { [s]: s },
        wantedMaps: [s],
      });
    await store.append({ events: HOSTILE.map(hostile), spans: HOSTILE.map((s) => span(s, s, { name: s })) });
    for (const s of HOSTILE) await store.putMap({ keys: [s], text: s, time: T });

    for (const s of HOSTILE) {
      expect(await store.getEvent(s)).toEqual(hostile(s));
      expect(await kept(store, s)).toEqual([s]);
      expect(await store.getIssue(s)).toMatchObject({ id: s, title: s, type: s, culprit: s, service: s, count: 1 });
      expect(await store.getTrace(s)).toEqual(wholeTrace([span(s, s, { name: s })], [hostile(s)]));
      expect(await store.getMap(s)).toEqual({ keys: [s], text: s, time: T });
      expect(await store.listEventsWanting([s], 9)).toEqual([hostile(s)]);
      expect(Object.entries(await store.countOverTime([s], T, HOUR, 1))).toEqual([[s, [1]]]);
      expect((await spreadOf(store, s)).at(-1)).toMatchObject({ key: s, values: [{ value: s, count: 1 }] });
      for (const filter of [{ service: s }, { release: s }, { environment: s }, { facets: [[s, s]] }]) {
        expect(await found(store, filter)).toEqual([s]);
      }
    }
    expect((await store.listChoices()).releases.toSorted()).toEqual(HOSTILE.toSorted());
    await store.markAlerted((await store.listDueAlerts(99)).map(({ key }) => key));
    expect(await store.listDueAlerts(99)).toEqual([]);
    await setState(store, HOSTILE, 'muted', T);
    expect((await states(store, {})).muted).toBe(HOSTILE.length);
  });

  test('no character of a search is a wildcard or an escape', async () => {
    const store = await open();
    await add(store, ...HOSTILE.map((message, n) => event(`${n}`, { issueId: `${n}`, type: 'E', message })));
    for (const word of ['%', '_', '\\', 'n', '\0b', "'", '"', '💥', '.']) {
      const expected = HOSTILE.flatMap((message, n) => (message.toLowerCase().includes(word) ? [`${n}`] : []));
      expect((await found(store, { words: [word] })).toSorted(), word).toEqual(expected.toSorted());
    }
  });
}
