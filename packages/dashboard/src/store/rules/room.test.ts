import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planRoom } from './room.ts';

const issues = fc.array(
  fc.record({
    service: fc.constantFrom('a', 'b', 'c', 'd'),
    count: fc.integer({ min: 1, max: 3 }),
    lastSeen: fc.nat(1e10),
    isChosen: fc.boolean(),
    bytes: fc.oneof(
      { arbitrary: fc.integer({ min: 1, max: 500 }), weight: 30 },
      { arbitrary: fc.nat(400_000), weight: 1 },
    ),
    events: fc.oneof(fc.nat(3), fc.nat(500)),
    eventBytes: fc.integer({ min: 1, max: 500 }),
  }),
  { maxLength: 60, size: 'max' },
);
const size = (usage) => usage.reduce((sum, { bytes, events, eventBytes }) => sum + bytes + events * eventBytes, 0);
const holds = (check) =>
  fc.assert(fc.property(issues, fc.integer({ min: 10_000, max: 500_000 }), check), { seed: 1, numRuns: 1000 });

test('what a plan leaves fits, and a store that fits loses nothing', () => {
  holds((usage, bytes) => {
    const { removed, cuts } = planRoom(usage, bytes);
    const freed = cuts.map(({ issues, samples, excess }) =>
      Math.min(excess, size(issues.map((issue) => ({ ...issue, bytes: 0, events: issue.events - samples })))),
    );
    const left = freed.reduce((rest, each) => rest - each, size(usage) - size(removed));
    if (usage.length - removed.length > 1) expect(left).toBeLessThanOrEqual(bytes + 1e-6);
    if (size(usage) <= bytes) expect(left).toBe(size(usage));
  });
});

test('a service that uses less than an equal share loses nothing', () => {
  holds((usage, bytes) => {
    const { removed, cuts } = planRoom(usage, bytes);
    for (const { service } of [...removed, ...cuts.flatMap(({ issues }) => issues)]) {
      // Less what each of the four keeps in any case.
      expect(size(usage.filter((issue) => issue.service === service))).toBeGreaterThan(bytes / 4 - 1500);
    }
  });
});

const issue = (id, fields) => ({
  id,
  service: 'shop',
  count: 2,
  lastSeen: 0,
  bytes: 100,
  events: 1,
  eventBytes: 0,
  ...fields,
});

test('an issue that is larger than a fair share goes, and no other with it', () => {
  const heavy = issue('heavy', { service: 'worker', bytes: 8500, lastSeen: 9 });
  const others = Array.from({ length: 20 }, (_, n) => issue(n, { service: `s${n % 2}` }));
  expect(planRoom([heavy, ...others], 9500)).toEqual({ removed: [heavy], cuts: [] });
});

test('a service that is full of recurring issues still keeps a new one', () => {
  const recurring = Array.from({ length: 200 }, (_, n) => issue(n, { lastSeen: n }));
  const { removed } = planRoom([...recurring, issue('new', { count: 1, lastSeen: 1000 })], 10_000);
  expect(removed).toEqual(recurring.slice(0, 101));
});
