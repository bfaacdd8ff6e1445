import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planRoom } from './room.ts';

const issues = fc.array(
  fc.record({
    service: fc.constantFrom('a', 'b', 'c', 'd'),
    count: fc.integer({ min: 1, max: 3 }),
    lastSeen: fc.nat(1e10),
    isChosen: fc.boolean(),
    bytes: fc.integer({ min: 1, max: 500 }),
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
    expect(left).toBeLessThanOrEqual(bytes + 1e-6);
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
