// Programs whose errors are all one bug. Each build is a set of files, in which `attempt` captures what a function throws.
import type { Case } from './cases.ts';

const USER = `import { log } from './log.mjs';

export function displayName(user) {
  log('naming');
  const name = user.profile.name;
  return name.trim();
}
`;
const LOG = { 'log.mjs': 'export function log() {}' };
const calling = (name = 'displayName', file = 'user.mjs') =>
  `import { ${name} } from './${file}';\nawait attempt(() => ${name}({}));`;
const before = { ...LOG, 'user.mjs': USER, 'main.mjs': calling() };
const edited = (from, to) => [before, { ...before, 'user.mjs': USER.replace(from, to) }];
const main = (...texts) => texts.map((text) => ({ 'main.mjs': text }));

const ROUTE = `const app = { get: (path, handler) => attempt(() => handler({})) };
await app.get('/cart', (request) => {
  const { session } = request;
  return session.cart;
});`;

const SHOP = `class Cart {
  total(order) { return sum(order.lines); }
}
function sum(lines) { return lines.reduce((all, line) => all + line.price, 0); }
await attempt(() => new Cart().total({}));`;
const GROWN = `function unrelated(a) { return a + Math.random(); }\nglobalThis.more = [unrelated, (b) => unrelated(b) * 2];\n`;

const library = (version, name, gap) => ({
  [`node_modules/.pnpm/dates@${version}/node_modules/dates/index.mjs`]: `${gap}function ${name}(text) {
  throw new RangeError('invalid date "' + text + '"');
}
export const parse = (text) => ${name}(text);`,
  'main.mjs': `import { parse } from './node_modules/.pnpm/dates@${version}/node_modules/dates/index.mjs';
function due(order) {
  return parse(order.due);
}
await attempt(() => due({ due: '${version}' }));`,
});

export const ONE_BUG: Case[] = [
  { name: 'lines are added above', builds: edited('export', '// Names.\n\nconst unused = 1;\n\nexport') },
  { name: 'a line is added just before', builds: edited('  const name', "  log('again');\n  const name") },
  { name: 'it is installed in another folder', builds: [before, before] },
  { name: 'tabs and no semicolons', builds: edited(/^ {2}(.*);$/gm, '\t$1') },
  { name: 'a chain is wrapped', builds: edited('user.profile.name', 'user\n    .profile\n    .name') },
  { name: 'a comment is added to its line', builds: edited('.name;', '.name; // may be missing') },
  { name: 'a variable on its line is renamed', builds: edited(/user/g, 'account') },
  { name: 'its line gains a fallback that does not help', builds: edited('.name;', ".name ?? '';") },
  {
    name: 'its function is renamed',
    builds: [before, { ...LOG, 'user.mjs': USER.replace('displayName', 'label'), 'main.mjs': calling('label') }],
  },
  {
    name: 'its file is renamed',
    builds: [before, { ...LOG, 'people.mjs': USER, 'main.mjs': calling(undefined, 'people.mjs') }],
  },
  {
    name: 'its file is moved, and lines are added',
    builds: [
      before,
      {
        ...LOG,
        'lib/user.mjs': `// Moved.\n\n${USER.replace('./', '../')}`,
        'main.mjs': calling(undefined, 'lib/user.mjs'),
      },
    ],
  },
  {
    name: 'its function becomes an arrow',
    builds: edited('export function displayName(user) {', 'export const displayName = (user) => {'),
  },
  {
    name: 'arguments are wrapped and quotes changed',
    builds: main(
      `function pay(order) {\n  if (!order.card) throw new RangeError('no card', { cause: undefined, order, at: 1 });\n}\nawait attempt(() => pay({}));`,
      `function pay(order) {\n  if (!order.card) {\n    throw new RangeError(\n      "no card",\n      {\n        cause: undefined,\n        order,\n        at: 1,\n      },\n    );\n  }\n}\nawait attempt(() => pay({}));`,
    ),
  },
  {
    name: 'a route is added above a handler',
    builds: main(ROUTE, ROUTE.replace('await', "app.get('/', () => {});\nawait")),
  },
  {
    name: 'a handler grows',
    builds: main(ROUTE, ROUTE.replace('  const { s', '  void 1;\n  void 2;\n  void 3;\n  const { s')),
  },
  {
    name: 'two callers reach it',
    builds: [
      {
        ...before,
        'main.mjs': `${calling()}\nfunction mail() { return [{}].map(displayName); }\nawait attempt(mail);`,
      },
    ],
  },
  {
    name: 'two callers reach its own throw',
    builds: main(`function load(id) {
  throw new Error(\`no user \${id}\`);
}
function profile() { return load(1); }
function invoice() { return load(2); }
await attempt(profile);
await attempt(invoice);`),
  },
  {
    name: 'two callers reach a message of its own',
    builds: main(`function reserve(sku) {
  const message = 'no stock of ' + sku;
  throw new Error(message);
}
await attempt(function checkOut() { reserve('tea'); });
await attempt(function reorder() { reserve('mugs'); });`),
  },
  {
    name: 'a long condition is wrapped',
    builds: [' ', '\n    '].map((gap) => ({
      'main.mjs': `class Declined extends Error {}
function pay(order) {
  if (${gap}!order.card ||${gap}!order.card.valid ||${gap}order.late${gap})${gap}throw new Declined(order.id);
}
await attempt(() => pay({ id: 1 }));`,
    })),
  },
  {
    name: 'two callers reach a defined error',
    builds: main(`class UserNotFound extends sdk.NotFound.extend('user.not_found') {}
function find(id, users = new Map()) {
  if (!users.has(id)) throw new UserNotFound({ id });
}
await attempt(() => find(1));
await attempt(function invoice() { find(2); });`),
  },
  {
    name: 'two callers reach a bug inside a helper',
    builds: main(`function query(sql, options) {
  return options.pool.query(sql);
}
await attempt(function users() { query('SELECT 1', {}); });
await attempt(function orders() { query('SELECT 2', {}); });`),
  },
  {
    name: 'two callers reach a query of its own',
    builds: [
      {
        'node_modules/db/index.mjs': `export const db = { query() { throw Object.assign(new Error('no table'), { code: '42P01' }); } };`,
        'main.mjs': `import { db } from './node_modules/db/index.mjs';
function findUser(id) {
  const sql = 'SELECT * FROM usres WHERE id = $1';
  return db.query(sql, [id]);
}
await attempt(function profile() { findUser(1); });
await attempt(function invoice() { findUser(2); });`,
      },
    ],
  },
  {
    name: 'it is wrapped in different ways',
    builds: main(`const read = (text) => JSON.parse(text.body);
function step(wrap) { try { read({ body: '{' }); } catch (error) { throw wrap(error); } }
await attempt(() => step((error) => error));
await attempt(() => step((error) => sdk.wrap(error, 'load settings')));
await attempt(() => step((cause) => new Error('cannot start', { cause })));`),
  },
  {
    name: 'its message holds names',
    builds: main(`function greet(name) {
  throw new Error(\`cannot greet \${name} today\`);
}
for (const name of ['ann', 'bob smith', 'carla']) await attempt(() => greet(name));`),
  },
  {
    name: 'the property is a value',
    builds: main(`function quota(limits, name) {
  return limits[name];
}
for (const name of ['ann', 'bob']) await attempt(() => quota(undefined, name));`),
  },
  {
    name: 'JSON is broken in different ways',
    builds: main(`function settings(file) {
  return JSON.parse(file.body);
}
for (const body of ['{', '<html>', '']) await attempt(() => settings({ body }));`),
  },
  {
    name: 'different files are missing',
    builds: main(`import { readFileSync } from 'node:fs';
const avatar = (user) => readFileSync(\`avatars/\${user}.png\`);
for (const user of ['ann', 'bob']) await attempt(() => avatar(user));`),
  },
  { name: 'a library is upgraded', builds: [library('1.0.0', 'read', ''), library('2.0.0', 'scan', '\n\n')] },
  {
    name: 'a program that is a package is upgraded',
    builds: ['', '\n\n'].map((gap) => ({
      'node_modules/tool/index.mjs': `${gap}setTimeout((query) => { try { query.term.trim(); } catch (error) { sdk.capture(error); } }, 0, {});`,
      'main.mjs': `import './node_modules/tool/index.mjs';`,
    })),
  },
  { name: 'minified, in two builds', minify: true, builds: main(SHOP, GROWN + SHOP) },
  {
    name: 'minified, with a mangled name in the message',
    minify: true,
    builds: ['', GROWN].map((more) => ({
      'main.mjs': `${more}function run(hook, ${more ? 'first, ' : ''}list) { return [hook, list].length + list.sorted(); }
globalThis.keep = run;
await attempt(() => run(1, [], []));`,
    })),
  },
  {
    name: 'one outage, under different wraps',
    builds: main(`import { connect } from 'node:net';
const dial = () => new Promise((_, reject) => connect(1, '127.0.0.1').on('error', reject));
await attempt(async function stock() { await dial().catch((error) => { throw sdk.wrap(error, 'read stock'); }); });
await attempt(async function orders() { await dial().catch((cause) => { throw new Error('no orders', { cause }); }); });
await attempt(dial);`),
  },
  {
    name: 'one outage, through fetch in two places',
    builds: main(`await attempt(async function stock() { await fetch('http://127.0.0.1:2/stock'); });
await attempt(async function orders() { await fetch('http://127.0.0.1:2/orders'); });`),
  },
  {
    name: 'one call to many hosts',
    builds: main(`async function notify(hook) {
  await fetch(hook.target, { method: 'POST' });
}
for (const port of [2, 3, 4]) await attempt(() => notify({ target: 'http://127.0.0.1:' + port }));`),
  },
  {
    name: 'a stack overflow, wherever it stopped',
    builds: main(`function size(node) { return label(node).length + children(node); }
function children(node) { return size(node.next); }
function label(node) { return pad(String(node.id)); }
function pad(text) { return text.padStart(4); }
const ring = { id: 1 };
ring.next = ring;
const deeper = (levels) => (levels ? deeper(levels - 1) + 1 : children(ring));
for (let levels = 0; levels < 6; levels++) await attempt(() => deeper(levels));`),
  },
  {
    name: 'a stack overflow in three functions',
    builds: main(`function a(n) { return b(n) + 1; }
function b(n) { return c(n) + 1; }
function c(n) { return a(n) + 1; }
for (const start of [a, b, c]) await attempt(() => start(1));`),
  },
  {
    name: 'a thrown object holds values',
    builds: main(
      `for (const id of [1, 2]) await attempt(() => { throw { error: 'declined', orderId: id, user: 'u' + id }; });`,
    ),
  },
  {
    name: 'a thrown string holds ids',
    builds: main(`for (const id of [17, 9041]) await attempt(() => { throw 'order ' + id + ' is late'; });`),
  },
  {
    name: 'an aggregate has more members, in another order',
    builds: main(`const price = async (item) => item.price.net;
const stock = async (item) => item.stock.count;
await attempt(() => Promise.any([price({}), stock({})]));
await attempt(() => Promise.any([stock({}), price({}), price({})]));`),
  },
];
