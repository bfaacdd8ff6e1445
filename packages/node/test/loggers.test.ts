import { Writable } from 'node:stream';
import { Unavailable, wrap } from '@tracefault/node';
import { pinoOptions } from '@tracefault/node/pino';
import { recordReports } from '@tracefault/node/testing';
import { winstonFormat } from '@tracefault/node/winston';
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
