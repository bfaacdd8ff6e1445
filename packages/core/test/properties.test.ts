import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as core from '../src/index.node.ts';
import { Busy, UserGone, errorTrees, treesOver } from './error-trees.ts';

const { Invalid, attempt, deserializeError, secret, serializeError, wrap } = core;
const SEEDED = { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 150) };

const OUTPUTS = [
  ...[core.summarize, core.formatError, core.publicMessage, core.toProblem, serializeError],
  (error) => core.formatError(error, { color: true, debug: true }),
  (error) => JSON.stringify(wrap(error, 'outer')),
  (error) => inspect(wrap(error, 'outer')),
  (error) => core.fingerprint(serializeError(error)),
  (error) => deserializeError(serializeError(error)).stack,
];

const decisions = (error) => [
  ...[core.kindOf, core.httpStatus, core.grpcCode, core.toProblem].map((decide) => decide(error)),
  core.hasTag(error, 'retryable'),
  core.matchError(error, { 'user.gone': () => 1, not_found: () => 2, 'db.busy': () => 3, _: () => 4 }),
  [UserGone, core.NotFound, Busy, TypeError, AggregateError, 'ENOENT'].map(
    (target) => core.findErrors(error, target).length,
  ),
  [UserGone, core.NotFound, Busy, core.Fault].map((type) => error instanceof type),
];

test('a round trip keeps identity, decisions and structure', () => {
  const property = fc.property(errorTrees, (error) => {
    const report = serializeError(error);
    const revived = deserializeError(JSON.stringify(report));
    expect(decisions(revived)).toEqual(decisions(error));
    expect(serializeError(revived)).toEqual(report);
  });
  fc.assert(property, SEEDED);
});

test('no output holds a planted secret', () => {
  const PLANTED = 'Zq7xK2mW9vRt41';
  const hidingPlaces = [
    () => new UserGone({ value: secret(PLANTED) }),
    () => new UserGone({ value: `postgres://app:${PLANTED}@db/shop` }),
    () => new UserGone({ value: PLANTED, password: PLANTED }),
    () => new UserGone({ value: { nested: [{ 'X-Api-Key': PLANTED }] } }),
    () => new Busy({ later: core.lazy(() => ({ token: PLANTED })) }),
    () => new Busy({ headers: new Headers({ cookie: PLANTED }), error: new Error(`Bearer ${PLANTED}`) }),
    () => wrap(new Error(`refused ${PLANTED}`), 'log in', { password: PLANTED }),
    () => wrap(new UserGone({ value: PLANTED }), 'log in', { password: PLANTED }),
    () => Object.assign(new Error(`GET /?access_token=${PLANTED}`), { clientSecret: PLANTED }),
    () => core.collect('form').add(`password=${PLANTED} is weak`).toError(),
    () => wrap(core.collect('form').add(`${PLANTED} is weak`).toError(), 'sign up', { password: PLANTED }),
    () => ({ authorization: PLANTED }),
  ];
  const property = fc.property(treesOver(fc.constantFrom(...hidingPlaces).map((plant) => plant())), (error) => {
    expect(JSON.stringify(OUTPUTS.map((output) => output(error)))).not.toContain(PLANTED);
  });
  fc.assert(property, SEEDED);
});

const refuse = () => {
  throw new Error('hostile');
};
const KEYS = [
  'message',
  'name',
  'stack',
  'code',
  'cause',
  'errors',
  'error',
  'suppressed',
  'status',
  'expose',
  'issues',
];
const values = fc.anything({
  withBigInt: true,
  withMap: true,
  withNullPrototype: true,
  stringUnit: 'binary',
  maxDepth: 2,
});
const field = fc.oneof(
  values.map((value) => ({ value })),
  fc.constant({ get: refuse }),
);
const tampered = fc
  .tuple(fc.constantFrom(Error, Object, UserGone), fc.dictionary(fc.constantFrom(...KEYS), field))
  .map(([Type, fields]) => {
    const error = new Type({});
    // V8 writes a pending stack when it is redefined, and would read the other fields for that.
    delete error.stack;
    return Object.defineProperties(error, fields);
  });
// fast-check itself asks `in` of what it generates, so that trap stays harmless.
const proxies = fc
  .constantFrom(
    {},
    new Proxy({}, { get: (_, trap) => (/^(get|ownKeys|getPrototypeOf)$/.test(String(trap)) ? refuse : undefined) }),
  )
  .map((traps) => new Proxy(new Busy(), traps));
const anything = fc.oneof(
  values,
  tampered,
  proxies,
  values.map((value) => new UserGone({ value })),
);

test('nothing that inspects or prints throws, whatever it is given', () => {
  const property = fc.property(fc.oneof(anything, treesOver(anything)), (value) => {
    for (const call of [...OUTPUTS, core.contextOf, core.rootCause, core.toFault, core.kindOf]) call(value);
    for (const search of [core.findError, core.findErrors, core.hasError]) search(value, /x/);
    expect([...core.walkError(value)].length).toBeGreaterThan(0);
    expect(core.matchError(value, { _: () => 'other' })).toBe('other');
    expect(core.hasTag(value, 'unknown')).toBe(false);
    expect(`${core.httpStatus(value)} ${core.grpcCode(value)}`).toMatch(/^[45]\d\d \d+$/);
  });
  fc.assert(property, SEEDED);
});

test('the readers answer any value with an error or with an Invalid', () => {
  const keys = fc.constantFrom('status', 'kind', 'code', 'title', 'detail', 'ancestors', 'context', 'errors');
  const problems = fc.dictionary(keys, fc.oneof(fc.jsonValue(), fc.constantFrom('invalid', 404)));
  const property = fc.property(fc.oneof(anything, problems), (value) => {
    for (const reader of [deserializeError, core.fromProblem]) {
      const result = attempt(() => reader(value), Invalid);
      expect(result.ok ? result.value : result.error).toBeInstanceOf(core.Fault);
    }
  });
  fc.assert(property, SEEDED);
});
