import { expect, test } from 'vitest';
import { Turns } from './turns.ts';

/** Plays ten minutes in which a service has so many new alerts in each second, and gives the size of each message. */
function messages(alertsAt) {
  const turns = new Turns();
  const [due, sizes] = [[], []];
  for (let now = 0; now < 600_000; now += 1000) {
    due.push(...Array(alertsAt(now / 1000)).fill({ issue: { service: 'shop' } }));
    for (let turn; turns.waiting(now).length === 0 && ([turn] = turns.next(due, now)) && turn;) {
      turns.spend(turn, now);
      sizes.push(due.splice(0, turn.length).length);
    }
  }
  return sizes;
}

test('a bad release, and a steady trickle, are announced one by one', () => {
  expect(messages((second) => (second === 0 ? 20 : 0))).toEqual(Array(20).fill(1));
  expect(messages((second) => Number(second % 30 === 0))).toEqual(Array(20).fill(1));
});

test('a flood is one digest a minute, however it arrives, and what follows is announced as ever', () => {
  expect(messages((second) => ({ 0: 500, 300: 2 })[second] ?? 0)).toEqual([500, 1, 1]);
  expect(messages(() => 1)).toEqual([...Array(21).fill(1), ...Array(9).fill(60)]);
});
