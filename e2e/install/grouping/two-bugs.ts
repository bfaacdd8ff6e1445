// Programs whose two errors are two bugs. In each, `attempt` captures what a function throws.
import type { Case } from './cases.ts';

const main = (text, files = {}) => [{ 'main.mjs': text, ...files }];
const APP = `const app = { get: (path, handler) => attempt(() => handler({})) };\n`;

/** Two functions that go through one helper, which is in a file of its own. */
const through = (helper, first, second, files = {}) =>
  main(
    `import * as helper from './helper.mjs';
async function checkOut(order) {
  await helper.${first};
}
async function refund(order) {
  await helper.${second};
}
await attempt(() => checkOut({}));
await attempt(() => refund({}));`,
    { 'helper.mjs': helper, ...files },
  );

const DRIVER = {
  'node_modules/db/index.mjs': `export const pool = { async query(sql) {
  await null;
  throw Object.assign(new Error('syntax error'), { code: '42601' });
} };`,
};
const SERVER = `import { createServer } from 'node:http';
const server = createServer((_, response) => response.writeHead(404).end()).listen(0, '127.0.0.1').unref();
await new Promise((resolve) => server.on('listening', resolve));
const BASE = 'http://127.0.0.1:' + server.address().port;
`;
const SHOW = `export function show(row) {\n  if (!row) throw new Error('Not found');\n  return row;\n}`;
const workspace = (body) => ({ 'node_modules/@shop/billing/index.mjs': body });
const BILL = `import { bill } from './node_modules/@shop/billing/index.mjs';
for (const order of [{ kind: 'card' }, { kind: 'invoice' }]) await attempt(() => bill(order));`;

/** A statement that fails with no frame of the app. */
const inTimer = (code) => `setTimeout((query) => { try { ${code}; } catch (error) { sdk.capture(error); } }, 0, {});`;

export const TWO_BUGS: Case[] = [
  {
    name: 'two places in one function',
    builds: main(`function ship(order) {
  if (order.home) return order.address.street;
  return order.locker.number;
}
await attempt(() => ship({ home: true }));
await attempt(() => ship({}));`),
  },
  {
    name: 'two places in one function, with one message',
    builds: main(`function ids(user, order) {
  const buyer = user.id;
  const sale = order.id;
}
await attempt(() => ids(undefined, {}));
await attempt(() => ids({}, undefined));`),
  },
  {
    name: 'two places on one line',
    builds: main(`const ids = (user, order) => [user.id, order.id];
await attempt(() => ids(undefined, {}));
await attempt(() => ids({}, undefined));`),
  },
  {
    name: 'two links of one chain',
    builds: main(`function city(order) {
  return order.customer.address.city;
}
await attempt(() => city({}));
await attempt(() => city({ customer: {} }));`),
  },
  {
    name: 'two subscripts',
    builds: main(`function read(headers) {
  const tenant = headers['x-tenant'].trim();
  const user = headers['x-user'].trim();
}
await attempt(() => read({}));
await attempt(() => read({ 'x-tenant': '' }));`),
  },
  {
    name: 'one throw under two conditions',
    builds: main(`function transfer(from, to) {
  if (!from) {
    throw new Error('account not found');
  }
  if (!to) {
    throw new Error('account not found');
  }
}
await attempt(() => transfer());
await attempt(() => transfer(1));`),
  },
  {
    name: 'a file and its copy',
    builds: main(
      `import * as a from './users.mjs';\nimport * as b from './orders.mjs';\nawait attempt(a.show);\nawait attempt(b.show);`,
      {
        'users.mjs': SHOW,
        'orders.mjs': SHOW,
      },
    ),
  },
  {
    name: 'a client’s methods',
    builds: through(
      `${SERVER}export const client = {
  async send(method, path) {
    const response = await fetch(BASE + path, { method });
    return await response.json();
  },
  async get(path) {
    return await this.send('GET', path);
  },
};`,
      `client.get('/charges')`,
      `client.get('/refunds')`,
    ),
  },
  {
    name: 'two destructurings',
    builds: main(`function ids(user, order) {
  if (!order) { const { id } = user; }
  const { id } = order.sale;
}
await attempt(() => ids());
await attempt(() => ids({}, {}));`),
  },
  {
    name: 'two throws in one function',
    builds: main(`function pay(order) {
  if (!order.card) throw new Error('card is missing');
  if (!order.total) throw new Error('total is missing');
}
await attempt(() => pay({}));
await attempt(() => pay({ card: 1 }));`),
  },
  {
    name: 'two throws without a message',
    builds: main(`function pay(order) {
  if (!order.card) throw new sdk.Invalid();
  if (!order.total) throw new sdk.Invalid();
}
await attempt(() => pay({}));
await attempt(() => pay({ card: 1 }));`),
  },
  {
    name: 'two unnamed handlers',
    builds: main(`${APP}await app.get('/cart', (request) => request.session.cart);
await app.get('/user', (request) => request.query.name.trim());`),
  },
  {
    name: 'two unnamed handlers with the same line',
    builds: main(`${APP}await app.get('/cart', (request) => {
  const id = request.user.id;
  return { cart: id };
});
await app.get('/orders', (request) => {
  const id = request.user.id;
  return { orders: id };
});`),
  },
  {
    name: 'two named functions with the same line',
    builds: main(`function greet(user) {
  return user.name;
}
function sign(user) {
  return user.name;
}
await attempt(() => greet());
await attempt(() => sign());`),
  },
  {
    name: 'one function’s name and line in two files',
    builds: main(
      `import * as a from './users/get.mjs';\nimport * as b from './orders/get.mjs';\nawait attempt(a.get);\nawait attempt(b.get);`,
      {
        'users/get.mjs': `export function get(request) {\n  const id = request.params;\n  return { user: id };\n}`,
        'orders/get.mjs': `export function get(request) {\n  const id = request.params;\n  return { order: id };\n}`,
      },
    ),
  },
  {
    name: 'an assertion of the app’s',
    builds: through(
      `export function assert(condition, message) {\n  if (!condition) throw new Error(message);\n}`,
      `assert(order.card, 'needs a card')`,
      `assert(order.paid, 'was not paid')`,
    ),
  },
  {
    name: 'an assertion under another name',
    builds: through(
      'export function need(value, what) {\n  if (value) return value;\n  throw new Error(`Expected ${what}`);\n}',
      `need(order.card, 'a card')`,
      `need(order.paid, 'a payment')`,
    ),
  },
  {
    name: 'node:assert',
    builds: through(`export { ok } from 'node:assert';`, 'ok(order.card)', 'ok(order.paid)'),
  },
  {
    name: 'an error factory',
    builds: main(`function problem(status, text) {
  const error = new Error(text);
  error.status = status;
  return error;
}
await attempt(function checkOut() { throw problem(500, 'no card'); });
await attempt(function refund() { throw problem(500, 'not paid'); });`),
  },
  {
    name: 'an error factory with words of its own',
    builds: main(`const missing = (thing) => new Error(\`\${thing} was not found\`);
await attempt(function checkOut() { throw missing('cart'); });
await attempt(function refund() { throw missing('payment'); });`),
  },
  {
    name: 'a helper that throws',
    builds: through(`export function fail(text) {\n  throw new Error(text);\n}`, `fail('no card')`, `fail('not paid')`),
  },
  {
    name: 'a query wrapper',
    builds: through(
      `import { pool } from './node_modules/db/index.mjs';
export async function rows(text, values) {
  const started = Date.now();
  void started;
  const result = await pool.query(text, values);
  return result.rows;
}`,
      `rows('SELEC 1')`,
      `rows('UPDAT orders')`,
      DRIVER,
    ),
  },
  {
    name: 'a fetch wrapper',
    builds: through(
      `${SERVER}export async function api(path) {
  const response = await fetch(BASE + path);
  if (!response.ok) throw new Error(\`Request failed with \${response.status}\`);
}`,
      `api('/charges')`,
      `api('/refunds')`,
    ),
  },
  {
    name: 'a validation wrapper',
    builds: through(
      `export { card, payment } from './node_modules/schemas/index.mjs';
export function read(schema, input) {
  return schema.parse(input);
}`,
      'read(helper.card, order)',
      'read(helper.payment, order)',
      {
        'node_modules/schemas/index.mjs': `class SchemaError extends Error {}
const object = () => ({ parse() { throw new SchemaError('Required'); } });
export const [card, payment] = [object(), object()];`,
      },
    ),
  },
  {
    name: 'a wrapper for required fields',
    builds: through(
      'export function required(value, name) {\n  if (value === undefined) throw new TypeError(`${name} is required`);\n}',
      `required(order.card, 'card')`,
      `required(order.payment, 'payment')`,
    ),
  },
  {
    name: 'two helpers in a row',
    builds: through(
      `function fail(message) {\n  throw new Error(message);\n}\nexport function assertSet(value) {\n  if (!value) fail('not set');\n}`,
      'assertSet(order.card)',
      'assertSet(order.paid)',
    ),
  },
  {
    name: 'two services are down',
    builds: main(`import { connect } from 'node:net';
for (const port of [1, 2]) await attempt(() => new Promise((_, reject) => connect(port, '127.0.0.1').on('error', reject)));`),
  },
  {
    name: 'two services are down, under one wrap',
    builds: main(`import { connect } from 'node:net';
const call = (port) => new Promise((_, reject) => connect(port, '127.0.0.1').on('error', (error) => reject(sdk.wrap(error, 'call'))));
for (const port of [1, 2]) await attempt(() => call(port));`),
  },
  {
    name: 'two functions of a workspace package',
    builds: main(
      BILL,
      workspace(`const byCard = (order) => order.card.id;
const byInvoice = (order) => order.customer.id;
export const bill = (order) => (order.kind === 'card' ? byCard(order) : byInvoice(order));`),
    ),
  },
  {
    name: 'two throws of a workspace package',
    builds: main(
      BILL,
      workspace(`export function bill(order) {
  if (order.kind === 'card') throw new Error('cards are not set up');
  throw new Error('no address to send it to');
}`),
    ),
  },
  {
    name: 'two functions of a workspace package, with no frame of the app',
    builds: main(
      `import { start } from './node_modules/billing/index.mjs';\nfor (const job of start()) await attempt(() => job);`,
      {
        'node_modules/billing/index.mjs': `function byCard(order) { return order.card.id; }
function byInvoice(order) { return order.customer.id; }
export function* start() {
  for (const work of [byCard, byInvoice]) yield new Promise((_, reject) => setTimeout(() => { try { work({}); } catch (error) { reject(error); } }));
}`,
      },
    ),
  },
  {
    name: 'unnamed handlers in two files of a program that is a package',
    builds: main(`import './node_modules/tool/list.mjs';\nimport './node_modules/tool/ignore.mjs';`, {
      'node_modules/tool/list.mjs': inTimer('query.term.trim()'),
      'node_modules/tool/ignore.mjs': inTimer('query.file.trim()'),
    }),
  },
  {
    name: 'two unnamed handlers in one file of a program that is a package',
    builds: main(`import './node_modules/tool/index.mjs';`, {
      'node_modules/tool/index.mjs': `${inTimer('query.term.trim()')}\n${inTimer('query.file.trim()')}`,
    }),
  },
  {
    name: 'two functions of a package that call Node wrongly',
    builds: main(`import './node_modules/tool/index.mjs';`, {
      'node_modules/tool/index.mjs': `import { join } from 'node:path';
function load({ folder }) { return join(folder, 'a'); }
function save({ target }) { return join(target, 'a'); }
${inTimer('load(query)')}
${inTimer('save(query)')}`,
    }),
  },
  {
    name: 'two thrown objects with other fields',
    builds: main(
      `await attempt(() => { throw { status: 'declined', card: 1 }; });\nawait attempt(() => { throw { retryAfter: 30 }; });`,
    ),
  },
  {
    name: 'two thrown objects with other reasons',
    builds: main(`for (const reason of ['declined', 'expired']) await attempt(() => { throw { reason }; });`),
  },
  {
    name: 'two thrown strings',
    builds: main(`for (const text of ['disk full', 'queue closed']) await attempt(() => { throw text; });`),
  },
  {
    name: 'two codes at one place',
    builds: main(
      `import { readFileSync } from 'node:fs';\nfor (const name of ['nowhere', '.']) await attempt(() => readFileSync(name));`,
    ),
  },
  {
    name: 'two causes under one wrap',
    builds: main(`function step(work) { try { work(); } catch (error) { throw sdk.wrap(error, 'step'); } }
await attempt(() => step(function read() { JSON.parse('{'); }));
await attempt(() => step(function link() { new URL('nowhere'); }));`),
  },
  {
    name: 'two stack overflows',
    builds: main(`function walk(node) { return walk(node) + 1; }
function copy(node) { return [copy(node)]; }
await attempt(walk);
await attempt(copy);`),
  },
  {
    name: 'minified, with two messages',
    minify: true,
    builds: main(`function total(order) { return order.lines.length; }
function street(order) { return order.address.street; }
for (const work of [total, street]) await attempt(() => work({}));`),
  },
  {
    name: 'minified, with one message in two functions',
    minify: true,
    builds: main(`globalThis.started = 'the start of a bundle, before any of its functions';
function buyer(order) { return order.user.name; }
function seller(order) { return order.shop.name; }
for (const work of [buyer, seller]) await attempt(() => work({}));`),
  },
];
