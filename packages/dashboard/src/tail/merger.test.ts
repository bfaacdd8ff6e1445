import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { EventMerger } from './merger.ts';

const record = (id, layers, whole = false) => ({ id, identified: true, whole, report: { layers: Array(layers) } });
let printed, merger;

beforeEach(() => {
  vi.useFakeTimers();
  printed = [];
  merger = new EventMerger((event) => printed.push([event.id, event.report.layers.length, event.whole]));
});
afterEach(() => void vi.useRealTimers());

test('a span event waits for its report, and records that come after the printing are dropped', () => {
  merger.add(record('a', 1));
  vi.advanceTimersByTime(2900);
  merger.add(record('a', 2, true));
  vi.advanceTimersByTime(499);
  merger.add(record('a', 3, true));
  vi.advanceTimersByTime(1);
  expect(printed).toEqual([['a', 3, true]]);
  merger.add(record('a', 3));
  vi.runAllTimers();
  expect(printed).toHaveLength(1);
});

test('when no report comes, the span event with the most layers is printed', () => {
  for (const layers of [1, 3, 2]) merger.add(record('a', layers));
  vi.advanceTimersByTime(3000);
  expect(printed).toEqual([['a', 3, false]]);
});

test("another SDK's error has nothing to wait for", () => {
  merger.add({ ...record('a', 1), identified: false });
  expect(printed).toHaveLength(1);
});

test('in a flood, errors that have their report are printed early, and none is lost', () => {
  merger.add(record('waiting', 1));
  for (let id = 0; id < 1000; id++) merger.add(record(id, 1, true));
  expect(printed).toEqual([[0, 1, true]]);
  merger.flush();
  expect([printed.length, vi.getTimerCount()]).toEqual([1001, 0]);
});
