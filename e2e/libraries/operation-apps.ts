// Programs that know nothing of tracefault, drive themselves and end. Each `use(NAME, 'package')` becomes an import or a require.

/** An error that has to arrive: what `fail` was given, its operation's name or its route, and its severity. */
export type Arrival = [what: string, operation: string, severity?: 'warn' | 'fatal'];

export interface Program {
  imports: string;
  /** The body of an async function. What it gives to `say` must be the same with the SDK as without. */
  main: string;
  arrivals: Arrival[];
  /** Whether its work has no caller, and so no caller's trace. */
  isUncalled?: boolean;
  /** Whether it needs a newer Node than 20. */
  needsNewNode?: boolean;
}

/** What every program has. `inRequest` runs a function in a request of the caller's trace. */
export const PRELUDE = `
  const CALLER = { traceparent: '00-${'a'.repeat(32)}-${'b'.repeat(16)}-01' };
  const PORTS = JSON.parse(process.env.PORTS);
  const UNIQUE = 'q' + process.pid + Date.now();
  const say = (...values) => void process.stdout.write(JSON.stringify(values) + '\\n');
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const until = async (isDone) => { while (!isDone()) await sleep(10); };
  const caught = (what) => { try { fail(what); } catch (error) { return error; } };
  const open = (server) => new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(server.address().port)));
  async function ask(port, path, init) {
    const response = await fetch('http://127.0.0.1:' + port + path, { ...init, headers: { ...CALLER, ...init?.headers } });
    say(path, response.status, await response.text().catch(() => 'cut'));
  }
  async function inRequest(fn) {
    const server = http.createServer((_, response) => fn().then(() => response.end(), (error) => { console.error(error); response.writeHead(500).end(); }));
    await ask(await open(server), '/work');
  }`;

/** A server whose routes catch an error, log it in some way, and choose an answer. */
const logging = (imports: string, logger: string, ways: Record<string, string>): Program => ({
  imports,
  main: `const lines = [];
    const out = { write: (line) => void lines.push(String(line).replace(/(\\\\n|\\n) +at [^"]*/g, '')) };
    const log = ${logger};
    const ways = { ${Object.entries(ways).map(([name, way]) => `${name}: (error) => ${way}`)} };
    const port = await open(http.createServer((request, response) => {
      const [, name, status] = request.url.split('/');
      ways[name](caught(name));
      response.writeHead(Number(status)).end();
    }));
    for (const name in ways) for (const status of [503, 200, 400]) await ask(port, '/' + name + '/' + status);
    await sleep(50);
    say(lines);`,
  arrivals: Object.keys(ways).map((name) => [name, `/${name}/:id`]),
});

const pino = (name: string) =>
  logging(`use(pino, '${name}');`, 'pino({ base: null, timestamp: false }, out)', {
    bare: 'log.error(error)',
    field: `log.child({ a: 1 }).error({ err: error }, 'failed')`,
    text: 'log.error(error.stack)',
  });

const trpc = (name: string): Program => ({
  imports: `use({ initTRPC, TRPCError }, '${name}'); use({ createHTTPServer }, '${name}/adapters/standalone');`,
  main: `const t = initTRPC.create({ isDev: false });
    const router = t.router({
      fine: t.procedure.query(() => 1),
      users: t.router({ get: t.procedure.query(async () => { await tick(); fail('get'); }) }),
      missing: t.procedure.query(() => { throw new TRPCError({ code: 'NOT_FOUND' }); }),
      typed: t.procedure.input((input) => input.length).query(() => 1),
      masked: t.procedure.query(() => { console.error(caught('masked')); throw new TRPCError({ code: 'INTERNAL_SERVER_ERROR' }); }),
      recovers: t.procedure.query(() => router.createCaller({}).users.get().catch(() => 'none')),
      feed: t.procedure.query(async function* () { yield 1; await tick(); fail('feed'); }),
    });
    const port = await open(createHTTPServer({ router, createContext: ({ req }) => (req.url.includes('early') ? fail('context') : {}), onError: ({ error }) => console.error(error.cause ?? error.message) }));
    for (const path of ['/users.get', '/fine,users.get,missing?batch=1&input={}', '/typed', '/masked', '/nowhere', '/recovers', '/fine?early']) await ask(port, path);
    await ask(port, '/feed?batch=1&input={}', { headers: { 'trpc-accept': 'application/jsonl' } });`,
  arrivals: [
    ['get', 'users.get'],
    ['get', 'users.get'],
    ['masked', 'masked'],
    ['context', '/fine'],
    ['feed', 'feed'],
  ],
});

const mcp = (imports: string): Program => ({
  imports: `${imports} use({ z }, 'zod');`,
  main: `const server = new McpServer({ name: 'shop', version: '1' });
    const text = { content: [{ type: 'text', text: 'done' }] };
    server.registerTool('fine', { inputSchema: { id: z.number() } }, () => text);
    server.registerTool('order', {}, async () => { await tick(); fail('order'); });
    server.registerTool('polite', {}, () => { console.error(caught('polite')); return { ...text, isError: true }; });
    const answers = [];
    const transport = { start: async () => {}, close: async () => {}, send: async (message) => void answers.push(message) };
    await server.connect(transport);
    await open(http.createServer());
    await sleep(200);
    for (const [id, name] of ['fine', 'order', 'polite', 'nothing'].entries()) {
      transport.onmessage({ jsonrpc: '2.0', id, method: 'tools/call', params: { name, arguments: {}, _meta: CALLER } });
      await until(() => answers.length > id);
    }
    say(answers);`,
  arrivals: [
    ['order', 'tools/call order'],
    ['polite', 'tools/call polite'],
  ],
});

const bullmq = (name: string): Program => ({
  imports: `use({ FlowProducer, Queue, Worker }, '${name}');`,
  main: `const options = { connection: { host: '127.0.0.1', port: PORTS.redis }, prefix: UNIQUE };
    const ends = [];
    const worker = new Worker('mail', async (job) => {
      await tick();
      if (job.name === 'logs') console.error(caught('logs'));
      else if (job.name === 'rethrows') { const error = caught('rethrows'); console.error(error); throw error; }
      else if (job.name !== 'fine') fail(job.name);
    }, { ...options, settings: { backoffStrategy: () => -1 } });
    worker.on('completed', (job) => ends.push(job.name)).on('failed', (job, error) => ends.push([job.attemptsMade, error.message]));
    const queue = new Queue('mail', options);
    await inRequest(async () => {
      await queue.add('retried', {}, { attempts: 2 });
      await until(() => ends.length === 2);
      await queue.addBulk(['fine', 'logs', 'rethrows'].map((name) => ({ name, data: {} })));
      await until(() => ends.length === 5);
      await new FlowProducer(options).add({ name: 'given up', queueName: 'mail', opts: { attempts: 3, backoff: { type: 'never' } } });
    });
    await until(() => ends.length === 6);
    await worker.close();
    say(ends);`,
  arrivals: [
    ['retried', 'process mail', 'warn'],
    ['retried', 'process mail'],
    ['logs', 'process mail'],
    ['rethrows', 'process mail'],
    ['given up', 'process mail'],
  ],
});

const hono = (name: string): Program => ({
  imports: `use({ Hono }, '${name}'); use({ streamSSE, streamText }, '${name}/streaming'); use({ createAdaptorServer }, '@hono/node-server');`,
  main: `const app = new Hono().onError((_, c) => c.text('sorry', 500));
    app.get('/users/:name', () => fail('plain'));
    app.get('/events', (c) => streamSSE(c, async (stream) => { await stream.writeSSE({ data: 'one' }); await sleep(20); fail('events'); }));
    app.get('/text', (c) => streamText(c, async () => fail('text')));
    app.get('/recovers', (c) => { console.error(caught('recovers')); return c.text('fine'); });
    const port = await open(createAdaptorServer(app));
    await sleep(100);
    for (const path of ['/users/ann', '/events', '/text', '/recovers']) await ask(port, path);`,
  arrivals: [
    ['plain', '/users/:name'],
    ['events', '/events'],
    ['text', '/text'],
  ],
});

export const PROGRAMS: Record<string, Program> = {
  'pino 10': pino('pino'),
  'pino 8': pino('pino8'),
  winston: logging(
    `use(winston, 'winston'); use({ Writable }, 'node:stream');`,
    'winston.createLogger({ transports: [new winston.transports.Stream({ stream: new Writable({ write: (line, _, done) => done(out.write(line)) }) })] })',
    {
      bare: 'log.error(error)',
      after: `log.error('failed:', error)`,
      field: `log.log('error', 'failed', { error })`,
      child: 'log.child({ a: 1 }).error(error)',
      apart: `log.error('failed', { stack: error.stack })`,
    },
  ),
  bunyan: logging(
    `use(bunyan, 'bunyan');`,
    `bunyan.createLogger({ name: 'a', streams: [{ type: 'raw', stream: { write: ({ msg, level }) => out.write(level + msg) } }] })`,
    {
      bare: 'log.error(error)',
      field: `log.child({ a: 1 }).fatal({ err: error }, 'failed')`,
      located: `log.child({ src: true }).error(error, 'failed')`,
    },
  ),
  "NestJS's logger": logging(
    `use({ Logger }, '@nestjs/common');`,
    `(Logger.overrideLogger({ error: (text) => out.write(text) }), new Logger('Orders'))`,
    {
      bare: 'log.error(error)',
      text: 'log.error(error.message, error.stack)',
    },
  ),
  'a stack as text': logging('', 'console', {
    plain: 'log.error(error.stack)',
    coloured: `log.error('\\n\\x1b[1;31m[500] GET /\\x1b[0m\\n' + error.stack)`,
    labelled: `log.error('Error: ' + error.stack)`,
  }),

  tRPC: trpc('@trpc/server'),
  'grpc-js': {
    imports: `use(grpc, '@grpc/grpc-js');`,
    main: `const json = { requestSerialize: (value) => Buffer.from(JSON.stringify(value)), requestDeserialize: JSON.parse };
      const method = (name, responseStream = false) => [name, { ...json, responseSerialize: json.requestSerialize, responseDeserialize: JSON.parse, path: '/shop.Orders/' + name, responseStream }];
      const definition = Object.fromEntries([method('Throws'), method('Gives'), method('Refuses'), method('Streams', true)]);
      const server = new grpc.Server();
      server.addService(definition, {
        Throws: () => fail('throws'),
        Gives: (_, done) => void tick().then(() => done(caught('gives'))),
        Refuses: (_, done) => done({ code: grpc.status.NOT_FOUND, details: 'no such order' }),
        Streams: (call) => { call.write(1); call.emit('error', caught('streams')); },
      });
      const port = await new Promise((resolve) => server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_, port) => resolve(port)));
      const client = new (grpc.makeGenericClientConstructor(definition))('127.0.0.1:' + port, grpc.credentials.createInsecure());
      await inRequest(async () => {
        for (const name of ['Throws', 'Gives', 'Refuses']) say(await new Promise((resolve) => client[name]({}, (error) => resolve(error.message))));
        say(await new Promise((resolve) => client.Streams({}).on('error', (error) => resolve(error.message)).resume()));
      });`,
    arrivals: [
      ['throws', 'shop.Orders/Throws'],
      ['gives', 'shop.Orders/Gives'],
      ['streams', 'shop.Orders/Streams'],
    ],
  },
  'MCP 1': mcp(`use({ McpServer }, '@modelcontextprotocol/sdk/server/mcp.js');`),
  'MCP 2': mcp(`use({ McpServer }, '@modelcontextprotocol/server');`),

  'BullMQ 6': bullmq('bullmq'),
  'BullMQ 5': bullmq('bullmq5'),
  'node-cron 4': {
    imports: `use(cron, 'node-cron');`,
    main: `let runs = 0;
      cron.schedule('* * * * * *', async () => { runs++; await tick(); fail('named'); }, { name: 'digest', maxExecutions: 1 });
      await until(() => runs === 1);
      await sleep(50);
      await cron.createTask('0 3 * * *', () => console.error(caught('logs'))).execute();
      await sleep(50);`,
    arrivals: [
      ['named', 'run digest'],
      ['logs', 'run 0 3 * * *'],
    ],
    isUncalled: true,
  },
  'node-cron 3': {
    imports: `use(cron, 'node-cron3');`,
    main: `cron.schedule('0 3 * * *', async () => fail('silent')).now(); await sleep(50);`,
    arrivals: [['silent', 'run scheduled task']],
    isUncalled: true,
  },
  amqplib: {
    imports: `use(amqp, 'amqplib');`,
    main: `const channel = await (await amqp.connect('amqp://127.0.0.1:' + PORTS.rabbitMq + '?frameMax=131072')).createChannel();
      const { queue } = await channel.assertQueue('', { exclusive: true });
      const seen = [];
      process.on('unhandledRejection', (error) => seen.push(error.message));
      await channel.consume(queue, async (message) => {
        await tick();
        const what = String(message.content);
        if (what === 'rejects') fail(what);
        if (what !== 'fine') console.error(caught(what));
        if (what === 'fine') channel.ack(message);
        else channel.nack(message, false, !message.fields.redelivered);
        seen.push(what);
      });
      await inRequest(async () => {
        for (const [count, what] of [[1, 'fine'], [3, 'logs'], [4, 'rejects']]) {
          channel.sendToQueue(queue, Buffer.from(what));
          await until(() => seen.length === count);
        }
      });
      say(seen);`,
    arrivals: [
      ['logs', 'process (temporary)', 'warn'],
      ['logs', 'process (temporary)'],
      ['rejects', 'process (temporary)'],
    ],
  },
  kafkajs: {
    imports: `use(kafkajs, 'kafkajs');`,
    main: `const kafka = new kafkajs.Kafka({ brokers: ['127.0.0.1:' + PORTS.kafka], logLevel: 0 });
      const topic = 'orders' + UNIQUE;
      const producer = kafka.producer();
      await producer.connect();
      await inRequest(() => producer.send({ topic, messages: ['fine', 'poison'].map((value) => ({ value, partition: 0 })) }));
      const consumer = kafka.consumer({ groupId: UNIQUE, maxWaitTimeInMs: 100, retry: { retries: 1, initialRetryTime: 10, restartOnFailure: async () => false } });
      await consumer.subscribe({ topic, fromBeginning: true });
      const crashed = new Promise((resolve) => consumer.on(consumer.events.CRASH, resolve));
      await consumer.run({ eachMessage: async ({ message }) => { say(String(message.value)); if (message.value == 'poison') fail('poison'); } });
      await crashed;`,
    arrivals: [
      ['poison', 'process orders', 'warn'],
      ['poison', 'process orders'],
    ],
  },

  'socket.io': {
    imports: `use({ Server }, 'socket.io'); use({ io }, 'socket.io-client');`,
    main: `const server = http.createServer();
      const seen = [];
      process.on('unhandledRejection', (error) => seen.push(error.message));
      new Server(server).on('connection', (socket) => {
        socket.on('logs', async (done) => { await sleep(5); console.error(caught('logs')); done(); });
        socket.on('rejects', async () => { await tick(); fail('rejects'); });
      });
      const client = io('http://127.0.0.1:' + (await open(server)), { extraHeaders: CALLER, transports: ['websocket'] });
      await client.emitWithAck('logs');
      await sleep(20);
      client.emit('rejects');
      await until(() => seen.length);
      say(seen);`,
    arrivals: [
      ['logs', 'process logs'],
      ['rejects', 'process rejects'],
    ],
  },
  ws: {
    imports: `use({ WebSocket, WebSocketServer }, 'ws');`,
    main: `const server = http.createServer();
      new WebSocketServer({ server }).on('connection', (socket) => socket.on('message', (data) => {
        if (data == 'throws') fail('throws');
        console.error(caught('logs'));
      }));
      const client = new WebSocket('ws://127.0.0.1:' + (await open(server)) + '/rooms/17', { headers: CALLER });
      client.on('open', () => ['logs', 'throws'].forEach((text) => client.send(text)));
      await sleep(20000);`,
    arrivals: [
      ['logs', 'process /rooms/:id'],
      ['throws', 'process /rooms/:id', 'fatal'],
    ],
  },
  "NestJS's gateways": {
    imports: `use(metadata, 'reflect-metadata'); use({ Module }, '@nestjs/common'); use({ NestFactory }, '@nestjs/core');
      use({ WebSocketGateway, SubscribeMessage, WsException }, '@nestjs/websockets'); use({ io }, 'socket.io-client');`,
    main: `class Chat { async join() { await tick(); fail('join'); } refuse() { throw new WsException('not allowed'); } }
      for (const name of ['join', 'refuse']) SubscribeMessage(name)(Chat.prototype, name, Object.getOwnPropertyDescriptor(Chat.prototype, name));
      WebSocketGateway()(Chat);
      class App {}
      Module({ providers: [Chat] })(App);
      const app = await NestFactory.create(App, { logger: false });
      const { port } = (await app.listen(0, '127.0.0.1')).address();
      const client = io('http://127.0.0.1:' + port, { extraHeaders: CALLER });
      for (const name of ['join', 'refuse']) say((await new Promise((resolve) => client.emit(name).once('exception', resolve))).message);`,
    arrivals: [['join', 'process join']],
  },

  'Hono 4': hono('hono'),
  'Hono 5': { ...hono('hono5'), needsNewNode: true },
  "Fastify's web streams": {
    imports: `use(Fastify, 'fastify');`,
    main: `const stream = (what) => new ReadableStream({ start: (body) => body.enqueue(Buffer.from('one')), pull: () => sleep(20).then(() => fail(what)) });
      const app = Fastify().get('/stream', () => stream('stream')).get('/response', () => new Response(stream('response')));
      await app.listen({ port: 0, host: '127.0.0.1' });
      for (const path of ['/stream', '/response']) await ask(app.server.address().port, path);`,
    arrivals: [
      ['stream', '/stream'],
      ['response', '/response'],
    ],
  },
  'h3 2': {
    imports: `use({ H3, HTTPError, toNodeHandler }, 'h3/node');`,
    main: `const app = new H3({ silent: true }).get('/users/:name', async () => fail('async')).get('/gone', () => { throw new HTTPError({ status: 410 }); });
      const port = await open(http.createServer(toNodeHandler(app)));
      await sleep(100);
      for (const path of ['/users/ann', '/gone']) await ask(port, path);`,
    arrivals: [['async', '/users/:name']],
  },
  'h3 1': {
    imports: `use({ createApp, eventHandler, toNodeListener }, 'h3v1');`,
    main: `await ask(await open(http.createServer(toNodeListener(createApp().use('/page', eventHandler(() => fail('page')))))), '/page');`,
    arrivals: [['page', '/page']],
  },
  Piscina: {
    imports: `use({ Piscina }, 'piscina'); use({ writeFileSync }, 'node:fs');`,
    main: `writeFileSync('task.cjs', fail + '; module.exports = (user) => { console.log(user); if (user === "bob") return new Promise(() => setImmediate(() => fail("bob"))); };');
      const pool = new Piscina({ filename: process.cwd() + '/task.cjs', minThreads: 1, maxThreads: 1 });
      process.stdout.write = () => true;
      for (const user of ['planted', 'planted', 'bob']) await pool.run(user).catch(() => {});`,
    arrivals: [['bob', 'undefined', 'fatal']],
    isUncalled: true,
  },
  'a worker': {
    imports: `use({ Worker }, 'node:worker_threads'); use({ once }, 'node:events'); use({ writeFileSync }, 'node:fs');`,
    main: `writeFileSync('worker.cjs', fail + '; fail("in the worker")');
      await inRequest(() => once(new Worker('./worker.cjs'), 'message'));`,
    arrivals: [['in the worker', '/work', 'fatal']],
  },
};

/** Programs whose one request makes a call that succeeds and one that fails it, with the breadcrumbs of those. */
export const QUERIES: Record<string, Pick<Program, 'imports' | 'main'> & { calls: string[]; spans: string[] }> = {};

const SQL = {
  calls: ['select ? as name', 'select * from missing where name = ?'],
  spans: ['SELECT', 'SELECT missing'],
};
const sql = (imports: string, connect: string, method: string) => ({
  ...SQL,
  imports,
  main: `const db = ${connect};
    await inRequest(async function handle() {
      await db.${method}("select 'planted' as name");
      await db.${method}("select * from missing where name = 'planted'");
    });`,
});
const POSTGRES = `{ host: '127.0.0.1', port: PORTS.postgres, user: 'postgres', database: 'postgres', max: 1, fetch_types: false, prepare: false }`;
QUERIES.pg = sql(`use(pg, 'pg');`, `new pg.Pool(${POSTGRES})`, 'query');
for (const [name, from] of Object.entries({ 'postgres.js 4': 'postgres', 'postgres.js 3': 'postgres3' })) {
  const program = sql(`use(postgres, '${from}');`, `(postgres.default ?? postgres)(${POSTGRES})`, 'query');
  QUERIES[name] = { ...program, main: program.main.replace(/db\.query\("(.*)"\)/g, 'db`$1`') };
}
QUERIES.mysql2 = sql(
  `use(mysql, 'mysql2/promise');`,
  `mysql.createPool({ host: '127.0.0.1', port: PORTS.mariaDb, user: 'root', database: 'mysql' })`,
  'query',
);

const redis = (imports: string, connect: string) => ({
  imports,
  main: `const db = ${connect};
    await db.ping();
    await inRequest(async function handle() {
      await db.set(UNIQUE + 'planted', 'planted');
      await db.incr(UNIQUE + 'planted');
    });`,
  calls: ['redis SET', 'redis INCR'],
  spans: ['SET', 'INCR'],
});
QUERIES.ioredis = redis(`use(Redis, 'ioredis');`, `new Redis(PORTS.redis, '127.0.0.1')`);
for (const [name, from] of Object.entries({ 'node-redis 6': 'redis', 'node-redis 4': 'redis4' })) {
  QUERIES[name] = redis(
    `use({ createClient }, '${from}');`,
    `await createClient({ url: 'redis://127.0.0.1:' + PORTS.redis }).connect()`,
  );
}
QUERIES.mongodb = {
  imports: `use({ MongoClient }, 'mongodb');`,
  main: `const users = (await MongoClient.connect('mongodb://127.0.0.1:' + PORTS.mongoDb)).db('shop').collection('users');
    await inRequest(async function handle() {
      await users.findOne({ name: 'planted', age: { $gt: 17 } });
      await users.findOne({ name: { $nonsense: 'planted' } });
    });`,
  calls: ['find users {"name":"?","age":{"$gt":"?"}}', 'find users {"name":{"$nonsense":"?"}}'],
  spans: ['find users', 'find users'],
};
