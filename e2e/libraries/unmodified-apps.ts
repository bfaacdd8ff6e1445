// Apps that know nothing of tracefault. Each `use(NAME, 'package')` becomes an import or a require.

export interface Unmodified {
  program: string;
  /** How the framework writes the parameter of `/users/:id`. */
  id?: string;
  /** The paths, beside `/users/7`, whose handlers fail. */
  fails: string[];
  /** The paths with which the client is at fault, beside one that does not exist. */
  refuses: string[];
  /** What `diagnostics` calls the framework. */
  label?: RegExp;
}

const express = (name: string, ownHandler: boolean): Unmodified => ({
  program: `use(express, '${name}');
    const app = express();
    app.use(express.json());
    app.get('/fine', (_, res) => res.json({ fine: true }));
    app.get('/users/:id', (req) => fail('/users/' + req.params.id));
    const router = express.Router();
    router.get('/later', (_req, _res, next) => void tick().then(() => fail('/api/later')).catch(next));
    app.use('/api', router);
    app.get('/gone', (_req, _res, next) => next(Object.assign(new Error('gone'), { status: 410 })));
    app.get('/last', () => fail('/last'));
    ${ownHandler ? `app.use((error, _req, res, _next) => res.status(error.status ?? 503).json({ sorry: error.message }));` : ''}
    listen(http.createServer(app));`,
  fails: ['/api/later', '/last'],
  refuses: ['/gone'],
  label: /^express \d/,
});

const fastify = (name: string, ownHandler: boolean): Unmodified => ({
  program: `use(Fastify, '${name}');
    const app = Fastify({ logger: { level: 'error', base: null, timestamp: false, serializers: { req: () => 'req' } } });
    ${ownHandler ? `app.setErrorHandler((error, _, reply) => reply.code(error.statusCode ?? 503).send({ sorry: error.message }));` : ''}
    app.get('/fine', () => ({ fine: true }));
    app.get('/users/:id', (request) => fail('/users/' + request.params.id));
    app.register(async (api) => api.get('/later', async () => { await tick(); fail('/api/later'); }), { prefix: '/api' });
    app.get('/hook', { preHandler: async () => fail('/hook') }, () => 'unreached');
    app.get('/invalid', { schema: { querystring: { type: 'object', required: ['q'] } } }, () => 'unreached');
    app.listen({ port: 0, host: '127.0.0.1' }).then(() => tell(app.server));`,
  fails: ['/api/later', '/hook'],
  refuses: ['/invalid'],
  label: /^fastify \d/,
});

const koa = (name: string, ownHandler: boolean): Unmodified => ({
  program: `use(Koa, '${name}'); use({ Router }, '@koa/router');
    const app = new Koa();
    ${ownHandler ? `app.use(async (ctx, next) => { try { await next(); } catch (error) { ctx.status = error.status ?? 503; ctx.body = { sorry: error.message }; } });` : ''}
    const router = new Router();
    router.get('/fine', (ctx) => { ctx.body = { fine: true }; });
    router.get('/users/:id', (ctx) => fail('/users/' + ctx.params.id));
    router.get('/later', async () => { await tick(); fail('/later'); });
    router.get('/gone', (ctx) => ctx.throw(410));
    listen(http.createServer(app.use(router.routes()).callback()));`,
  fails: ['/later'],
  refuses: ['/gone'],
  label: /^koa \d/,
});

const hapi = (name: string, ownHandler: boolean): Unmodified => ({
  program: `use(Hapi, '${name}'); use(Boom, '@hapi/boom');
    const server = Hapi.server({ port: 0, host: '127.0.0.1' });
    ${ownHandler ? `server.ext('onPreResponse', ({ response }, h) => response.isBoom ? h.response({ sorry: true }).code(response.output.statusCode) : h.continue);` : ''}
    const get = (path, handler) => server.route({ method: 'GET', path, handler });
    get('/fine', () => ({ fine: true }));
    get('/users/{id}', (request) => fail('/users/' + request.params.id));
    get('/later', async () => { await tick(); fail('/later'); });
    get('/bug', () => fail('/bug', TypeError));
    get('/gone', () => { throw Boom.resourceGone(); });
    server.start().then(() => tell(server.listener));`,
  id: '{id}',
  fails: ['/later', '/bug'],
  refuses: ['/gone'],
  label: /^@hapi\/hapi \d/,
});

const hono = (entry: string, ownHandler: boolean): Unmodified => ({
  program: `use({ Hono }, '${entry}'); use({ HTTPException }, 'hono/http-exception'); use({ serve }, '@hono/node-server');
    const app = new Hono();
    ${ownHandler ? `app.onError((error, c) => c.json({ sorry: error.message }, error.status ?? 503));` : ''}
    app.get('/fine', (c) => c.json({ fine: true }));
    app.get('/users/:id', (c) => fail('/users/' + c.req.param('id')));
    app.use('/api/*', async (_, next) => { await next(); });
    app.route('/api', new Hono().get('/later', async () => { await tick(); fail('/api/later'); }));
    app.get('/gone', () => { throw new HTTPException(410); });
    const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, () => tell(server));`,
  fails: ['/api/later'],
  refuses: ['/gone'],
  label: /^hono \d/,
});

const nest = (platform: 'Express' | 'Fastify', ownHandler: boolean): Unmodified => ({
  program: `use({}, 'reflect-metadata'); use({ Controller, Get, GoneException, Module }, '@nestjs/common');
    use({ NestFactory }, '@nestjs/core'); use({ ${platform}Adapter }, '@nestjs/platform-${platform.toLowerCase()}');
    class Routes {
      fine() { return { fine: true }; }
      user() { fail('/users/7'); }
      async later() { await tick(); fail('/later'); }
      gone() { throw new GoneException(); }
    }
    for (const [name, path] of Object.entries({ fine: 'fine', user: 'users/:id', later: 'later', gone: 'gone' }))
      Get(path)(Routes.prototype, name, Object.getOwnPropertyDescriptor(Routes.prototype, name));
    Controller()(Routes);
    class App {}
    Module({ controllers: [Routes] })(App);
    const logger = { log() {}, warn() {}, error: (error) => process.stderr.write(String(error?.stack ?? error)) };
    NestFactory.create(App, new ${platform}Adapter(), { logger }).then(async (app) => {
      ${ownHandler ? `app.useGlobalFilters({ catch: (error, host) => void host.switchToHttp().getResponse().status(error.status ?? 503).send({ sorry: error.message }) });` : ''}
      tell(await app.listen(0, '127.0.0.1'));
    });`,
  fails: ['/later'],
  refuses: ['/gone'],
  label: /^@nestjs\/core \d/,
});

const plain: Unmodified = {
  program: `listen(http.createServer(async (req, res) => {
      try {
        if (req.url === '/fine') return res.end('fine');
        if (req.url === '/later') await tick();
        if (req.url === '/gone') throw Object.assign(new Error('gone'), { status: 410 });
        if (req.url === '/nowhere') return res.writeHead(404).end();
        fail(req.url);
      } catch (error) {
        console.error('request failed:', error);
        res.writeHead(error.status ?? 500).end();
      }
    }));`,
  fails: ['/later'],
  refuses: ['/gone'],
};

export const APPS: Record<string, Unmodified> = {
  'node:http': plain,
  'Express 4': express('express4', false),
  'Express 4 with its own handler': express('express4', true),
  'Express 5': express('express', false),
  'Express 5 with its own handler': express('express', true),
  'Fastify 4': fastify('fastify4', false),
  'Fastify 5': fastify('fastify', false),
  'Fastify 5 with its own handler': fastify('fastify', true),
  'Koa 2 with its own handler': koa('koa2', true),
  'Koa 3': koa('koa', false),
  // On Node 24, its copy of a `TypeError` has no stack.
  'hapi 20': { ...hapi('hapi20', false), fails: ['/later'] },
  'hapi 21': hapi('@hapi/hapi', false),
  'hapi 21 with its own handler': hapi('@hapi/hapi', true),
  Hono: hono('hono', false),
  'Hono with its own handler': hono('hono', true),
  "Hono's tiny preset": hono('hono/tiny', true),
  'NestJS on Express': nest('Express', false),
  'NestJS on Fastify with its own filter': nest('Fastify', true),
};

/** For the other versions of NestJS, which are installed apart since their packages need each other by name. */
export const OTHER_NEST = nest('Express', true);

const SCHEMA = `const typeDefs = 'type User { name: String } type Query { fine: Int, user: User, later: Int, mine: Int }';
  const resolvers = {
    Query: {
      fine: () => 1,
      user: () => ({}),
      later: async () => { await tick(); fail('later'); },
      mine() { throw new GraphQLError('not yours', { extensions: { code: 'FORBIDDEN' } }); },
    },
    User: { name: () => fail('user.name') },
  };`;

const BARE_GRAPHQL = `use({ GraphQLError, buildSchema, graphql }, 'graphql'); ${SCHEMA}
  const rootValue = { ...resolvers.Query, user: () => resolvers.User };
  listen(http.createServer(async (req, res) => {
    let body = '';
    for await (const chunk of req) body += chunk;
    res.end(JSON.stringify(await graphql({ schema: buildSchema(typeDefs), rootValue, source: JSON.parse(body).query })));
  }));`;

/** Servers of one schema, at `/graphql`. */
export const GRAPHQL_APPS: Record<string, string> = {
  'graphql 16': BARE_GRAPHQL,
  'graphql 17': BARE_GRAPHQL,
  Yoga: `use({ GraphQLError }, 'graphql'); use({ createSchema, createYoga }, 'graphql-yoga'); ${SCHEMA}
    listen(http.createServer(createYoga({ schema: createSchema({ typeDefs, resolvers }) })));`,
  Apollo: `use({ GraphQLError }, 'graphql'); use({ ApolloServer }, '@apollo/server');
    use({ expressMiddleware }, '@as-integrations/express5'); use(express, 'express'); ${SCHEMA}
    const apollo = new ApolloServer({ typeDefs, resolvers });
    apollo.start().then(() => listen(http.createServer(express().post('/graphql', express.json(), expressMiddleware(apollo)))));`,
  Mercurius: `use({ GraphQLError }, 'graphql'); use(Fastify, 'fastify'); use(mercurius, 'mercurius'); ${SCHEMA}
    const app = Fastify().register(mercurius, { schema: typeDefs, resolvers, jit: 1 });
    app.listen({ port: 0, host: '127.0.0.1' }).then(() => tell(app.server));`,
};

/** An app's program as a module of either kind. It prints its port once it listens. */
export function asModule(program: string, kind: 'mjs' | 'cjs'): string {
  const whole = `use(http, 'node:http');
    function fail(what, Kind = Error) { throw new Kind('failed: ' + what); }
    const tick = () => new Promise((resolve) => setImmediate(resolve));
    const tell = (server) => void process.stdout.write('port ' + server.address().port + '\\n');
    const listen = (server) => server.listen(0, '127.0.0.1', () => tell(server));
    ${program}`;
  return whole.replace(/\buse\((\w+|\{[^}]*\}), ('[^']+')\);/g, (_, names, from) =>
    kind === 'mjs' ? `import ${names} from ${from};` : `const ${names} = require(${from});`,
  );
}
