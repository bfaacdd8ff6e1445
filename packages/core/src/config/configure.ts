import { RULES } from '../redact/rules.ts';
import type { Describer } from '../settings/describer.ts';
import { type RedactOptions, type Settings, settings } from '../settings/settings.ts';
import { FLAG, FUNCTION, OBJECT, type OptionRule, TEXT, between, checkOptions, listOf, oneOf } from './options.ts';

/**
 * Changes how stacks are taken, what is redacted and how libraries' errors are described, for the whole program.
 * Options that are left out stay as they are; `undefined` restores a default.
 *
 * @example
 * ```ts
 * configure({ stacks: 'first', redact: { keys: ['iban'], allowKeys: ['nextToken'] } });
 * ```
 */
export function configure(options: Settings): void {
  checkOptions('configure', options, {
    stacks: oneOf('all', 'first', 'none'),
    stackDepth: between(0, 10_000),
    redact: OBJECT,
    describers: listOf(OBJECT),
  });
  options.describers?.forEach(checkDescriber);
  const patterns = listOf([
    (value) => value instanceof RegExp || (typeof value === 'string' && value !== ''),
    'a RegExp or a non-empty string',
  ]);
  checkOptions('configure({ redact })', options.redact ?? {}, {
    keys: patterns,
    allowKeys: patterns,
    values: patterns,
    disable: listOf(oneOf(...Object.keys(RULES), 'email')),
  });
  const describers = options.describers && [...new Set([...options.describers, ...(settings.describers ?? [])])];
  Object.assign(settings, options, describers && { describers });
  if ('redact' in options) settings.redact = withOtherCopies(options.redact);
}

/** A widget's copy of this package must not undo what the page's hides. Caches notice a change by the new object. */
function withOtherCopies(own: RedactOptions | undefined): RedactOptions | undefined {
  const copies = (settings.redactOfCopies ??= new Map<object, RedactOptions | undefined>()).set(configure, own);
  const all = [...copies.values()].flatMap((each) => each ?? []);
  if (all.length === 0) return undefined;
  const values = all.flatMap((each) => each.values ?? []);
  return { ...own, keys: all.flatMap((each) => each.keys ?? []), values: values.length > 0 ? values : undefined };
}

function checkDescriber(describer: Describer, index: number): void {
  const caller = `configure({ describers }), item ${index + 1}`;
  const names: OptionRule = [(value) => listOf(TEXT)[0](value) || FUNCTION[0](value), 'a list of names, or a function'];
  checkOptions(caller, describer, {
    match: FUNCTION,
    fields: names,
    cause: TEXT,
    data: names,
    message: FUNCTION,
    upstream: FLAG,
  });
  if (!describer.match) throw new TypeError(`${caller}: "match" is missing; it says which errors are described`);
}
