import { redactText } from '../redact/text.ts';
import { show } from '../value/read.ts';

/** A test for an option's value, and the words for what it expects. */
export type OptionRule = readonly [test: (value: unknown) => boolean, expected: string];

/** Accepts any string. */
export const TEXT: OptionRule = [(value: unknown): boolean => typeof value === 'string', 'a string'];
/** Accepts `true` and `false`. */
export const FLAG: OptionRule = [(value: unknown): boolean => typeof value === 'boolean', 'true or false'];
/** Accepts any function. */
export const FUNCTION: OptionRule = [(value: unknown): boolean => typeof value === 'function', 'a function'];
/** Accepts an object that is not a list. */
export const OBJECT: OptionRule = [
  (value: unknown): boolean => typeof value === 'object' && !!value && !Array.isArray(value),
  'an object',
];
/** Accepts any list. */
export const LIST: OptionRule = [(value: unknown): boolean => Array.isArray(value), 'a list'];

/** Accepts one of a few values. */
export function oneOf(...choices: unknown[]): OptionRule {
  return [(value) => choices.includes(value), `one of ${choices.join(', ')}`];
}

/** Accepts a whole number in a range. */
export function between(least: number, most: number): OptionRule {
  return [
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
    `a whole number from ${least} to ${most}`,
  ];
}

/** Accepts a list whose items all pass a rule. */
export function listOf([test, expected]: OptionRule): OptionRule {
  return [(value) => Array.isArray(value) && value.every(test), `a list, each item ${expected}`];
}

/** Throws a `TypeError` that names the first unknown or wrong option. `undefined` always means "not given". */
export function checkOptions(caller: string, options: unknown, rules: Readonly<Record<string, OptionRule>>): void {
  if (!OBJECT[0](options)) throw new TypeError(`${caller}: expected an object of options, got ${typeof options}`);
  for (const [name, value] of Object.entries(options as object)) {
    const rule = Object.hasOwn(rules, name) && rules[name];
    if (!rule) throw new TypeError(`${caller}: unknown option "${name}"; known are ${Object.keys(rules).join(', ')}`);
    if (value !== undefined && !rule[0](value)) {
      throw new TypeError(`${caller}: option "${name}" must be ${rule[1]}, got ${redactText(show(value))}`);
    }
  }
}
