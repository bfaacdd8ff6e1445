import { expect, test } from 'vitest';
import { Guesses, TooManyGuesses } from './guesses.ts';

/** How many of some guesses are judged rather than refused. */
function answered(guesses, length, clientOf, now = 0) {
  return Array.from({ length }).filter((_, n) => {
    try {
      return !guesses.judge(clientOf(n), `guess ${n} at ${now}`, false, now);
    } catch (error) {
      expect(error).toBeInstanceOf(TooManyGuesses);
      return false;
    }
  }).length;
}

test('a client has ten guesses, then ten a minute, and meanwhile the right token is refused as well', () => {
  const guesses = new Guesses();
  const client = { address: '192.0.2.1' };
  expect(answered(guesses, 50, () => client)).toBe(10);
  expect(() => guesses.judge(client, 'right', true, 0)).toThrow('try again in 6 s');
  expect(guesses.judge({ address: '192.0.2.2' }, 'right', true, 0)).toBe(true);
  expect(answered(guesses, 50, () => client, 30_000)).toBe(5);
});

test('neither a forged header nor the addresses of one IPv6 network give many more', () => {
  expect(answered(new Guesses(), 500, (n) => ({ address: '192.0.2.1', forwardedFor: `10.0.0.${n}` }))).toBe(100);
  expect(answered(new Guesses(), 500, (n) => ({ address: `2001:db8::${n}:1` }))).toBe(10);
});

test('a program that repeats one old token locks nobody out', () => {
  const guesses = new Guesses();
  for (let n = 0; n < 500; n++) expect(guesses.judge({}, 'old', false, 0)).toBe(false);
  expect(guesses.judge({}, 'right', true, 0)).toBe(true);
});
