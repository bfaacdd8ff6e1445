import { expect, test } from 'vitest';
import { findSpike } from './spikes.ts';

const HOUR = 3_600_000;
const flat = (length, count) => Array(length).fill(count);

/** Plays hourly counts through, and gives the hours that are announced, each with how often it was found. */
function announced(counts, firstSeen = 0) {
  const hours = counts.flatMap((_, hour) => {
    const window = [...flat(50, 0), ...counts.slice(0, hour + 1)].slice(-50);
    return findSpike(window, firstSeen, (hour + 1) * HOUR - 1)?.hour ?? [];
  });
  return [...new Set(hours)];
}

test.each([
  ['a steady rate', flat(72, 500), []],
  ['a rate that follows the working day', [0, 1, 2].flatMap(() => [...flat(8, 100), ...flat(16, 0)]), []],
  ['a rare error that comes a few times', [1, ...flat(30, 0), 19], []],
  ['a storm after silence', [1, ...flat(30, 0), 20], [31]],
  ['a jump that lasts for days', [...flat(30, 2), ...flat(72, 400)], [30]],
  ['a jump that begins at the end of an hour', [...flat(30, 2), 40, 3000, 3000], [30]],
  ['a jump that wavers', [...flat(30, 2), 100, 100, 100, 100, 85, 125, 60, 150], [30]],
  ['a jump upon a jump', [...flat(30, 2), 50, 60, 55, 900, 900], [30, 33]],
  ['a job that fails every six hours', [1, ...flat(29, 0), ...flat(9, [100, ...flat(5, 0)]).flat()], [30, 36]],
  ['two jumps', [...flat(30, 2), 400, 2, 2, 400], [30, 33]],
])('%s', (_, counts, hours) => {
  expect(announced(counts)).toEqual(hours);
});

test('an issue that began late in an hour has not jumped when the next is a whole one', () => {
  expect(announced([20, 600, 600], HOUR - 120_000)).toEqual([]);
});
