import { once } from 'node:events';
import { Writable } from 'node:stream';
import { errorHandler, requestHandler } from '@tracefault/node/express';
import { instrument } from '@tracefault/node/nest';
import { pinoOptions } from '@tracefault/node/pino';
import { recordReports } from '@tracefault/node/testing';
import { winstonFormat } from '@tracefault/node/winston';
import { expect, onTestFinished, test } from 'vitest';
import { LONG, libraries } from './reports.ts';

const require = await libraries({
  '@elastic/ecs-pino-format': '1.5.0',
  '@nestjs/common': '11.2.14',
  '@nestjs/core': '11.2.14',
  '@nestjs/platform-express': '11.2.14',
  'express-winston': '4.2.0',
  'nest-winston': '1.10.2',
  'nestjs-pino': '5.3.2',
  pino: '10.4.0',
  'pino-http': '11.0.0',
  winston: '3.19.0',
});
require('reflect-metadata');
const [pino, pinoHttp, winston, nest] = ['pino', 'pino-http', 'winston', '@nestjs/common'].map((name) => require(name));

const SAFE = 'cannot reach postgres://[redacted]@db/shop';
const TREE = { message: SAFE, cause: { message: 'refused' } };
const failure = () =>
  Object.assign(new Error(`cannot reach postgres://app:${LONG}@db/shop`, { cause: new Error('refused') }), {
    password: LONG,
  });
const customLogLevel = (_, response) => (response.statusCode >= 500 ? 'error' : 'info');
const winstonLogger = (stream) =>
  winston.createLogger({
    format: winston.format.combine(winstonFormat(), winston.format.json()),
    transports: [new winston.transports.Stream({ stream })],
  });

function express(before, after = [], key = 'err') {
  const route = (request) => {
    const error = failure();
    request.log?.error({ [key]: error }, 'query failed');
    throw error;
  };
  return require('express')().use(requestHandler(), before, route, after, errorHandler()).listen(0, '127.0.0.1');
}

async function nestApp(imports, setUp, options) {
  class Routes {
    run() {
      throw failure();
    }
  }
  nest.Get()(Routes.prototype, 'run', Object.getOwnPropertyDescriptor(Routes.prototype, 'run'));
  nest.Controller()(Routes);
  class App {}
  nest.Module({ imports, controllers: [Routes] })(App);
  const app = await require('@nestjs/core').NestFactory.create(App, { logger: false, abortOnError: false });
  setUp(instrument(app, options));
  return app.listen(0, '127.0.0.1');
}

const NOTICE = { msg: 'request errored', res: { statusCode: 500 } };
const errorId = expect.any(String);

test.each<[string, (stream: Writable) => unknown, object[]]>([
  [
    'pino-http, given a logger',
    (stream) => express(pinoHttp({ logger: pino(pinoOptions(), stream), customLogLevel })),
    [{ msg: 'query failed', err: { ...TREE, type: 'Error' }, errorId, req: { url: '/' } }, NOTICE],
  ],
  [
    'pino-http, given the options and another key',
    (stream) =>
      express(pinoHttp({ ...pinoOptions(), customLogLevel, customAttributeKeys: { err: 'e' } }, stream), [], 'e'),
    [{ msg: 'query failed', e: TREE, errorId }, NOTICE],
  ],
  [
    "Elastic's format for pino",
    (stream) => {
      const logger = pino({ ...require('@elastic/ecs-pino-format').ecsFormat(), ...pinoOptions() }, stream);
      return express(pinoHttp({ logger, autoLogging: false }));
    },
    [{ message: 'query failed', error: { type: 'Error', message: SAFE }, errorId }],
  ],
  [
    'nestjs-pino',
    (stream) => {
      const { Logger, LoggerErrorInterceptor, LoggerModule } = require('nestjs-pino');
      const module = LoggerModule.forRoot({ pinoHttp: [{ ...pinoOptions(), customLogLevel, level: 'error' }, stream] });
      const setUp = (app) => app.useGlobalInterceptors(new LoggerErrorInterceptor()).useLogger(app.get(Logger));
      return nestApp([module], setUp, { respond: false });
    },
    [
      { context: 'ExceptionsHandler', err: TREE, errorId },
      { ...NOTICE, err: TREE, errorId },
    ],
  ],
  [
    'express-winston',
    (stream) =>
      express(
        [],
        [require('express-winston').errorLogger({ winstonInstance: winstonLogger(stream), msg: '{{err.message}}' })],
      ),
    [{ message: SAFE, meta: { error: TREE, req: { url: '/' } }, errorId }],
  ],
  [
    'nest-winston',
    (stream) => {
      const logger = require('nest-winston').WinstonModule.createLogger({ instance: winstonLogger(stream) });
      return nestApp([], (app) => app.useLogger({ log() {}, warn() {}, error: logger.error.bind(logger) }), {
        respond: false,
      });
    },
    [{ message: SAFE, context: 'ExceptionsHandler', error: TREE, errorId }],
  ],
])('%s: the lines hold no secret, and a failed request is one occurrence', async (_, start, expected) => {
  const recording = recordReports();
  onTestFinished(() => recording.stop());
  const texts: string[] = [];
  const server = await start(new Writable({ write: (line, _, done) => (texts.push(String(line).trim()), done()) }));
  onTestFinished(() => void server.close().closeAllConnections());
  if (!server.listening) await once(server, 'listening');
  expect((await fetch(`http://127.0.0.1:${server.address().port}`)).status).toBe(500);

  await expect.poll(() => texts.map((text) => JSON.parse(text))).toMatchObject(expected);
  // A duplicate key would not survive the trip.
  expect(texts.map((text) => JSON.stringify(JSON.parse(text)))).toEqual(texts);
  expect(JSON.stringify([texts, recording.reports])).not.toContain(LONG);
  expect(recording.reports.map((report) => report.layers[0]?.message)).toEqual([SAFE]);
});
