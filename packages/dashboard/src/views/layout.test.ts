import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layOut } from './layout.ts';

const resource = { service: 'shop' };
const span = (spanId, parentSpanId, start = 0) => ({ spanId, parentSpanId, start, end: start + 1, resource });
const event = (spanId, time) => ({ id: spanId, spanId, issueId: spanId, time: new Date(time).toISOString(), resource });

test('every span gets one row, whatever its parent', () => {
  const once = fc.property(fc.array(fc.nat(12)), (parents) => {
    const spans = parents.map((parent, index) => span(`${index}`, `${parent}`));
    expect(
      layOut({ spans, events: [] })
        .rows.map((row) => row.span.spanId)
        .sort(),
    ).toEqual(spans.map(({ spanId }) => spanId).sort());
  });
  fc.assert(once, { seed: 1 });
});

test('an error without its span is kept', () => {
  const events = [event('callee', 1), event('lost', 900)];
  const layout = layOut({
    spans: [span('callee', 'caller', 400), span('caller', undefined)],
    events,
    firstFailure: 'callee',
  });
  expect(layout.rows.map(({ span, depth }) => [span.spanId, depth])).toEqual([
    ['caller', 0],
    ['callee', 1],
  ]);
  expect([layout.firstFailure, layout.strays]).toEqual([events[0], [events[1]]]);
});

test('a bug is not its own first failure, however often the trace has it', () => {
  const events = [event('a', 1), { ...event('b', 2), issueId: 'a' }];
  expect(
    layOut({ spans: [span('a', undefined), span('b', 'a')], events, firstFailure: 'a' }).firstFailure,
  ).toBeUndefined();
});

test('a caller that sent an error but no span is drawn above its request, and marked', () => {
  const { rows, strays } = layOut({ spans: [span('server', 'browser', 5)], events: [event('browser', 9)] });
  expect(rows.map(({ span, depth, inferred }) => [span.spanId, depth, inferred])).toEqual([
    ['browser', 0, true],
    ['server', 1, false],
  ]);
  expect(strays).toEqual([]);
});
