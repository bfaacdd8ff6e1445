import { once } from 'node:events';
import { Writable } from 'node:stream';
import { Unavailable, wrap } from '@tracefault/node';
import { tracefault } from '@tracefault/node/fastify';
import { pinoOptions } from '@tracefault/node/pino';
import { recordReports } from '@tracefault/node/testing';
import { winstonFormat } from '@tracefault/node/winston';
import Fastify from 'fastify';
import pino from 'pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import winston from 'winston';

const SUMMARY = 'load: db down: cannot reach postgres://[redacted]@db/shop';
const password = ['plan', 'ted1'].join('');
const failure = () =>
  wrap(new Unavailable('db down', { cause: new Error(`cannot reach postgres://app:${password}@db/shop`) }), 'load', {
    password,
  });

const LOGGERS = {
  pino: (stream, options) => pino(pinoOptions(options), stream),
  winston: (stream, options) =>
    winston.createLogger({
      defaultMeta: { app: 'shop' },
      format: winston.format.combine(winstonFormat(options), winston.format.json()),
      transports: [new winston.transports.Stream({ stream })],
    }),
};

function setUp(name: keyof typeof LOGGERS, options?) {
  const [lines, ids] = [[], []];
  const recording = recordReports({ onReport: (_, { id, severity }) => ids.push([id, severity]) });
  onTestFinished(() => recording.stop());
  const stream = new Writable({ write: (line, _, done) => (lines.push(JSON.parse(line)), done()) });
  return { logger: LOGGERS[name](stream, options), lines, ids, recording };
}

test.each([
  ['pino', (log, error) => log.error(error), SUMMARY],
  ['pino', (log, error) => log.error(error, 'failed'), 'failed'],
  ['pino', (log, err) => log.child({ a: 1 }).error({ err, user: 7 }, 'failed %d times', 2), 'failed 2 times'],
  ['pino', (log, error) => log.error({ error }), SUMMARY],
  ['winston', (log, error) => log.error(error), SUMMARY],
  ['winston', (log, error) => log.error('failed', error), 'failed'],
  ['winston', (log, error) => log.child({ a: 1 }).error('failed', { error, user: 7 }), 'failed'],
  ['winston', (log, error) => log.log({ level: 'error', message: error }), SUMMARY],
])('%s, call %#: the line holds the redacted tree, and the id of the one report', async (name, call, message) => {
  const { logger, lines, ids, recording } = setUp(name);
  call(logger, failure());
  await expect.poll(() => lines).toHaveLength(1);

  const [line] = lines;
  expect(line.msg ?? line.message).toBe(message);
  expect(line.err ?? line.error).toMatchObject({
    kind: 'unavailable',
    message: SUMMARY,
    context: { password: '[redacted]' },
    cause: { code: 'unavailable' },
    stack: expect.stringMatching(/loggers\.test\.ts[^]*Caused by: Unavailable/),
  });
  expect(recording.reports.map((report) => report.layers.length)).toEqual([3]);
  expect(ids).toEqual([[line.errorId, 'error']]);
  expect(JSON.stringify([line, recording.reports])).not.toContain(password);
});

describe.each(['pino', 'winston'] as const)('%s', (name) => {
  test.each([
    [undefined, ['error']],
    [{ report: 'warn' }, ['warn', 'error']],
    [{ report: false }, []],
  ])('with %o, what is reported is %o', async (options, severities) => {
    const { logger, lines, ids } = setUp(name, options);
    for (const level of ['info', 'warn', 'error']) logger[level](failure());
    logger.error('no error here');
    await expect.poll(() => lines).toHaveLength(4);
    expect(ids.map(([, severity]) => severity)).toEqual(severities);
    expect(lines[3].msg ?? lines[3].message).toBe('no error here');
  });
});

const live = () =>
  Object.assign(new Error(`cannot reach postgres://app:${password}@db/shop`), {
    password,
    orderId: 7,
    statusCode: 502,
  });
const SAFE = 'cannot reach postgres://[redacted]@db/shop';
const TREE = { message: SAFE, context: { orderId: 7 } };
const ID = expect.stringMatching(/^[\da-f]{32}$/);

/** Runs `log`, and returns its lines once they have proved valid and free of secrets, for one report. */
async function linesOf(log: (stream: Writable) => unknown, severity = 'error') {
  const [texts, severities]: string[][] = [[], []];
  const recording = recordReports({ onReport: (_, occurrence) => severities.push(occurrence.severity) });
  onTestFinished(() => recording.stop());
  await log(new Writable({ write: (line, _, done) => (texts.push(String(line).trim()), done()) }));
  await expect.poll(() => texts.length).toBeGreaterThan(0);
  expect(JSON.stringify([texts, recording.reports])).not.toContain(password);
  expect(severities).toEqual([severity]);
  // A duplicate key would not survive the trip.
  expect(texts.map((text) => JSON.stringify(JSON.parse(text)))).toEqual(texts);
  return texts.map((text) => JSON.parse(text));
}

const logError = (log, error) => log.error(error);

test.each([
  ['errorKey', { errorKey: 'failure' }, logError, { failure: TREE, msg: SAFE, errorId: ID }],
  ['errorKey in a child', { errorKey: 'e' }, (log, e) => log.child({}).error({ e }), { e: TREE, msg: SAFE }],
  ['messageKey', { messageKey: 'text' }, (log, err) => log.error({ err, text: 'mine' }), { text: 'mine', err: TREE }],
  ['nestedKey', { nestedKey: 'data' }, logError, { data: { err: TREE, errorId: ID }, msg: SAFE }],
  ['redact', { redact: ['err.context.orderId'] }, logError, { err: { context: { orderId: '[Redacted]' } } }],
  ['standard serializers', { serializers: pino.stdSerializers }, logError, { err: { type: 'Error', ...TREE } }],
  [
    'an own serializer',
    { serializers: { err: (error) => [error.message, error.orderId, error.statusCode, { ...error }.password] } },
    logError,
    { err: [SAFE, 7, 502, '[redacted]'] },
  ],
  ['a serializer that throws', { serializers: { err: (error) => error.socket.port } }, logError, { err: TREE }],
  [
    'a quoted message',
    {},
    (log, err) => log.error({ err, why: err.message }, `no: ${err.message}`),
    { why: SAFE, msg: `no: ${SAFE}` },
  ],
  ['a placeholder', {}, (log, error) => log.error('token=%d: %s', 1, error), { msg: `token=1: Error: ${SAFE}` }],
  [
    'another key',
    {},
    (log, reason) => log.error({ jobs: [{ reason }] }, 'no'),
    { jobs: [{ reason: TREE }], msg: 'no' },
  ],
  ["the app's errorId", {}, (log, err) => log.error({ err, errorId: 'mine' }), { errorId: 'mine' }],
  ["a child's errorId", {}, (log, err) => log.child({ errorId: 'mine' }).error(err), { errorId: 'mine' }],
  ['a level between', { customLevels: { grave: 55 } }, (log, error) => log.grave(error), { errorId: ID }],
  [
    'levels that count down',
    { customLevels: { error: 3, debug: 70 }, useOnlyCustomLevels: true, levelComparison: 'DESC', level: 'debug' },
    (log, error) => (log.error(error), log.debug(live())),
    { errorId: ID },
  ],
])('pino with %s', async (_, options, call, expected) => {
  const [line] = await linesOf((stream) => call(pino({ ...pinoOptions(), ...options } as never, stream), live()));
  expect(line).toMatchObject(expected);
});

test("Fastify's own log line is redacted, and is the same occurrence as the adapter's", async () => {
  const lines = await linesOf(async (stream) => {
    const app = Fastify({ logger: { ...pinoOptions(), level: 'error', stream } });
    await app.register(tracefault, { respond: false });
    await app.get('/', () => Promise.reject(live())).inject('/');
  });
  expect(lines).toMatchObject([{ msg: SAFE, err: TREE, errorId: ID, req: { url: '/' }, res: { statusCode: 502 } }]);
});

test('the log line for a client that has left is no report', async () => {
  const { logger, lines, ids } = setUp('pino');
  const app = Fastify({ loggerInstance: logger.child({}, { level: 'error' }), forceCloseConnections: true });
  onTestFinished(() => app.close());
  await app.register(tracefault, { respond: false });
  const leave = new AbortController();
  app.get('/', async (_, reply) => {
    leave.abort();
    await once(reply.raw, 'close');
    throw leave.signal.reason;
  });
  await fetch(await app.listen({ port: 0, host: '127.0.0.1' }), { signal: leave.signal }).catch(() => {});
  await expect.poll(() => lines).toMatchObject([{ level: 50, err: { name: 'AbortError' } }]);
  expect(ids).toEqual([]);
});

const { combine, json, metadata, splat } = winston.format;

test.each([
  [
    'a placeholder',
    [splat()],
    (log, error) => log.error('try %d: %s', 2, error),
    { message: expect.stringContaining(`try 2: Error: ${SAFE}`) },
  ],
  ['splat and an error', [splat()], (log, error) => log.error('no', error), { message: 'no', error: TREE }],
  ['splat and fields', [splat()], (log, error) => log.error('try %d', 2, { error }), { message: 'try 2', error: TREE }],
  ['metadata', [metadata()], (log, error) => log.error('no', { error }), { metadata: { error: TREE, errorId: ID } }],
  ['defaultMeta', [], logError, { app: 'shop', message: SAFE, error: TREE }],
  ['a child', [], (log, error) => log.child({ job: 1 }).error(error), { app: 'shop', job: 1, message: SAFE }],
  ['a quoted message', [], (log, error) => log.error(error.message, error), { message: SAFE }],
  ['spread fields', [], (log, error) => log.error('no', { error, ...error }), { password: '[redacted]', orderId: 7 }],
  ['a nested error', [], (log, cause) => log.error('no', { job: { cause } }), { job: { cause: TREE }, errorId: ID }],
  ['fields alone', [], (log, error) => log.error({ error }), { message: { error: TREE } }],
  ["the app's error field", [], (log, err) => log.error('no', { err, error: 'E7' }), { error: 'E7', err: TREE }],
  [
    'the format twice',
    [winstonFormat()],
    (log, error) => log.error('no', error),
    { message: 'no', error: TREE, errorId: ID },
  ],
])('winston with %s', async (_, formats, call, expected) => {
  const [line] = await linesOf((stream) => {
    const transports = [new winston.transports.Stream({ stream })];
    const format = combine(winstonFormat(), ...formats, json());
    call(winston.createLogger({ defaultMeta: { app: 'shop' }, format, transports }), live());
  });
  expect(line).toMatchObject(expected);
});

test("winston with syslog's levels and a format for each transport", async () => {
  const lines = await linesOf((stream) => {
    const transport = () => new winston.transports.Stream({ stream, format: combine(winstonFormat(), json()) });
    const transports = [transport(), transport()];
    winston.createLogger({ levels: winston.config.syslog.levels, transports }).crit('no', { error: live() });
  }, 'fatal');
  expect(lines).toMatchObject([{ errorId: ID }, { errorId: lines[0].errorId }]);
});

test.each([
  ['pino', (log, err) => log.child({ err })],
  ['pino', (log, cause) => log.child({ a: 1 }).child({ job: { cause } })],
  ['pino', (log, cause) => (log.info('started'), log.child({ cause }))],
  ['winston', (log, cause) => log.child({ cause })],
])('%s, child %#: an error that is bound to it is redacted', async (name, childOf) => {
  const { logger, lines } = setUp(name);
  const error = Object.assign(new Error(`cannot reach postgres://app:${password}@db/shop`), { password });
  childOf(logger, error).info('retrying');
  await expect.poll(() => JSON.stringify(lines)).toContain('postgres://[redacted]@db/shop');
  expect(JSON.stringify(lines)).not.toContain(password);
});
