import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import * as core from '@tracefault/core';
import { expect, test } from 'vitest';
import { ROOT } from '../../../e2e/support/processes.ts';
import { CardDeclined, checkoutError } from './fixtures/checkout.mjs';
import { serve } from './loopback.ts';

const pretty = (value) => JSON.stringify(value, null, 2);
const OUTPUTS = {
  summarize: core.summarize,
  formatError: core.formatError,
  'JSON.stringify': pretty,
  serializeError: (error) => pretty(core.serializeError(error)),
  publicMessage: core.publicMessage,
  toProblem: (error) => pretty(core.toProblem(error)),
};

/** Every output, without what changes with the checkout's place or the fixture's layout. */
function everyOutput(error) {
  return Object.entries({ ...OUTPUTS, 'console.log': inspect })
    .map(([name, output]) => `== ${name}\n${output(error)}\n`)
    .join('\n')
    .replace(/[^"( ]*\/(checkout\.mjs)(:\d+:\d+)?/g, '$1')
    .replace(/\n *"(line|column)": \d+,/g, '')
    .replace(/127\.0\.0\.1:\d+/g, 'payments');
}

test('one error in every output', async () => {
  await expect(everyOutput(checkoutError())).toMatchFileSnapshot('golden/checkout.txt');
});

test('it reads the same when it comes from a worker thread', async () => {
  const [report] = await once(new Worker(join(import.meta.dirname, 'fixtures/checkout-worker.mjs')), 'message');
  const error = core.deserializeError(report);
  expect(error.cause).toBeInstanceOf(CardDeclined);
  expect(everyOutput(error)).toBe(everyOutput(checkoutError()));
});

test('it reads the same when its report comes over HTTP', async () => {
  const url = await serve((_, response) => response.end(JSON.stringify(core.serializeError(checkoutError()))));
  const error = core.deserializeError(await (await fetch(url)).text());
  expect(everyOutput(error)).toBe(everyOutput(checkoutError()));
});

test('only its public part is left when it comes as a problem response', async () => {
  const problem = core.toProblem(checkoutError());
  const response = await fetch(await serve((_, response) => response.writeHead(problem.status).end(pretty(problem))));
  core.configure({ stacks: 'none' });
  const error = await core.fromResponse(response).finally(() => core.configure({ stacks: 'all' }));
  expect(error.cause).toBeInstanceOf(CardDeclined);
  await expect(everyOutput(error)).toMatchFileSnapshot('golden/checkout-as-problem.txt');
});

/** For each row of the docs' table, a text that only that detail of the error holds. */
const DETAILS = {
  'messages of wraps and causes': /place order[^]*gateway refused/,
  'members and suppressed errors': /connect ECONNREFUSED[^]*socket is closed/,
  'what is behind a barrier': /ECONNREFUSED/,
  code: /card\.declined/,
  'ancestor codes': /payment\.failed/,
  kind: /precondition_failed/,
  'own HTTP status': /\b402\b(?!:)/,
  tags: /billable/,
  hint: /ask for another card/,
  context: /o-1001/,
  'context named in `publicContext`': /visa/,
  'public message': /Your card was declined/,
  frames: /checkout\.mjs/,
  '`lazy` values': /3 items/,
  '`secret` values and what the rules hide': /DE0212|hunter22|k-123456/,
};

test('the docs’ table says which detail appears in which output', () => {
  const page = readFileSync(join(ROOT, 'docs/formats-and-limits.md'), 'utf8');
  const [header, , ...rows] = /^\| detail .*(\n\|.*)*/m
    .exec(page)[0]
    .split('\n')
    .map((row) =>
      row
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
  const texts = Object.values(OUTPUTS).map((output) => output(checkoutError()).replace(/"(line|column)": \d+/g, ''));
  expect(header.slice(1)).toEqual(Object.keys(OUTPUTS).map((name) => `\`${name}\``));
  expect(rows).toEqual(
    Object.entries(DETAILS).map(([detail, mark]) => [detail, ...texts.map((text) => (mark.test(text) ? 'yes' : 'no'))]),
  );
});
