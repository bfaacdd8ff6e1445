import { log, logs, span, traces } from './requests.ts';

const stack = (line = 13) => `java.io.IOException: disk full\n\tat shop.Cart.save(Cart.java:${line})`;
export const ERROR = {
  'exception.type': 'java.io.IOException',
  'exception.message': 'disk full',
  'exception.stacktrace': stack(),
};
const id = (n) => `${n}`.padStart(16, '0');

/** Span `n`, under `parent`, from one millisecond to another. */
export const at = (n, parent, [start, end], ...errors) => ({
  ...span(...errors),
  spanId: id(n),
  parentSpanId: parent && id(parent),
  startTimeUnixNano: `${start}000000`,
  endTimeUnixNano: `${end}000000`,
});

export const [inner, outer] = [at(2, 1, [2, 3], ERROR), at(1, undefined, [1, 9], ERROR)];
export const sibling = at(3, 1, [4, 5], ERROR);
const wrapped = { 'exception.stacktrace': `shop.Failed: x\n\tat shop.Api.get(Api.java:1)\nCaused by: ${stack()}` };

/** What other SDKs record, and how many occurrences that is. */
export const CASES = [
  ['nested spans and a log', 1, [inner, outer, log(ERROR)]],
  ['the log first', 1, [log(ERROR), outer, inner]],
  ['a span between them without it', 1, [at(5, 4, [2, 3], ERROR), at(4, 1, [2, 4]), outer]],
  ['two branches, one during the other', 2, [at(5, 4, [2, 3], ERROR), at(7, 6, [1, 9], ERROR)]],
  ['a wrap on the outer span', 1, [inner, at(1, undefined, [1, 9], wrapped)]],
  ['a log without the stack', 1, [outer, log({ ...ERROR, 'exception.stacktrace': '' })]],
  ['requests that are sent again', 2, [inner, sibling, sibling, inner]],
  ['two attempts, of which the last escapes', 2, [inner, sibling, outer]],
  ['two attempts side by side', 2, [at(2, 1, [2, 8], ERROR), sibling]],
  ['twice on one span', 2, [at(1, undefined, [1, 9], ERROR, ERROR)]],
  ['two logs', 2, [log(ERROR), log(ERROR, { timeUnixNano: '5' })]],
  [
    'one message from two places',
    2,
    [inner, at(1, undefined, [1, 9], { ...ERROR, 'exception.stacktrace': stack(20) })],
  ],
  ['two traces', 2, [inner, { ...outer, traceId: 'a'.repeat(32) }]],
  ['300 in one job', 300, Array.from({ length: 300 }, (_, n) => at(n + 2, 1, [n, n + 1], ERROR))],
];

/** The signal and the request for one record. */
export const requestOf = (record, resource) =>
  record.name ? ['traces', traces([record], resource)] : ['logs', logs([record], resource)];
