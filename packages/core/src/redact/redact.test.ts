import { inspect } from 'node:util';
import { afterEach, expect, test } from 'vitest';
import { Fault, configure, define, formatError, secret, serializeError, summarize, wrap } from '../index.node.ts';
import { redactSource } from '../internal.ts';

afterEach(() => configure({ redact: undefined }));
const contextIn = (context, options) => serializeError(new Fault('x', { context }), options).layers[0].context;
const outputs = (error) =>
  [summarize(error), formatError(error), inspect(error), JSON.stringify([error, serializeError(error)])].join('\n');
const words = (text) => text.split(' ');

test.each(
  words(
    'password PASSWORD user_password DB_PASS passwordHash accessToken x-api-key apiKey client_secret Authorization set-cookie sessionId AWS_SECRET_ACCESS_KEY private.key',
  ),
)('the key %s is hidden at any depth', (key) => {
  const hidden = { [key]: '[redacted]' };
  const context = contextIn({ [key]: 1234, list: [{ [key]: { a: 1 } }], map: new Map([[key, 'v']]) });
  expect(context).toEqual({ ...hidden, list: [hidden], map: hidden });
});

test.each(words('tokenCount maxTokens author authorId bypass passenger key cacheKey secretary sessionCount'))(
  'the key %s stays',
  (key) => expect(contextIn({ [key]: 12 })).toEqual({ [key]: 12 }),
);

// Each § is a secret of the given text, which has to go while the rest stays.
test.each([
  ['postgres://§@db:5432/shop', 'ann:hunter22'],
  ['redis://§@cache', ':p@ss'],
  ['amqp://§@queue/a', 'ann:a/b#c'],
  ['bad URL //§@db/a', 'ann:hunter22'],
  ['GET /a?n=1&access_token=§&m=2', 'abc'],
  ['GET /a?sig=§', 'abc'],
  ['user%5Bpassword%5D=§&n=1', 'abc'],
  ['sent Bearer § twice', 'abc.def'],
  ['sent Basic §', 'YW5uOmh1bnRlcjIy'],
  ['Cookie: §', 'a=1; b=2'],
  ['bad § here', 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln'],
  ['key § is bad', '-----BEGIN RSA PRIVATE KEY-----\nMIIE\n-----END RSA PRIVATE KEY-----'],
  ['{"password":"§","n":1}', 'a \\" b'],
  ['{\\"password\\":\\"§\\",\\"n\\":1}', 'a b'],
  ['password: §', 'hunter22'],
  ['fault in <password>§</password> of <user>ann</user>', 'hunter 22'],
  ['<wsse:Password Type="text">§</wsse:Password>', 'hunter22'],
  ['<login><apiKey>§</apiKey></login>', '<![CDATA[abc]]>'],
  ['AccountName=a;AccountKey=§', 'Zm9vYmFy+/=='],
  ['password: §, user: ann', 'hunter'],
  [`failed: ok(token ?? '§')`, 'abc'],
  [`in set('password', '§')`, 'abc'],
  ['Command failed: mysql --password § -h db', 'hunter22'],
  ['deploy --api-key "§" now', 'a b'],
  ['card § declined', '4242 4242 4242 4242'],
  ['card § declined', '378282246310005'],
  ['key § revoked', `sk_test_${'a'.repeat(24)}`],
])('%s', (text, value) => {
  expect(serializeError(text.replace('§', value)).layers[0].message).toBe(text.replace('§', '[redacted]'));
});

test.each([
  'invalid token: expired',
  'password: too short',
  '--token is required',
  'login --password --verbose',
  'Unexpected token: <',
  'refresh token: ECONNREFUSED',
  'Bearer token is missing',
  'Basic authentication failed',
  'at 1734764659000 and 1734764659000123',
  'order 4242424242424241',
  'id 550e8400-e29b-41d4-a716-446655440000',
  'http://localhost:5173/@fs/a.ts?author=ann&page=2',
  'see https://example.com/@ann',
  'file:///C:/app/node_modules/@scope/a.js',
  'exit code=1 tokenCount=12',
])('%s stays', (text) => expect(summarize(text)).toBe(text));

test.each([
  `const password = '§';`,
  `const apiKey: string = "§";`,
  `connect({ user: 'ann', password: '§' });`,
  `const token = process.env.TOKEN ?? '§';`,
  `if (password === '§') return;`,
  `headers.set('x-api-key', '§');`,
  `new Client('postgres://§@db/shop');`,
  `connect({ credentials: '§' });`,
  `connect({ credentials: '§' }, { credentials: 'include' });`,
  `fetch(url, { credentials: 'include', headers: { token: '§' } });`,
])('source: %s', (line) => expect(redactSource(line.replace('§', 'a:b1'))).toBe(line.replace('§', '[redacted]')));

test.each([
  'const token = await readToken(user);',
  'function login(password: string, token?: string) {',
  'connect({ password: config.password });',
  `const fields = ['password', 'email'];`,
  `if (typeof token !== 'string') return;`,
  `await fetch(url, { credentials: 'include' });`,
  `fetch(a,{credentials:"same-origin"}),fetch(b,{credentials:"omit"})`,
])('source: %s stays', (line) => expect(redactSource(line)).toBe(line));

test('a template is rendered from the redacted context', () => {
  const Login = define('login', { message: (c) => `${c.user} tried ${c.password} and ${c.more.pin}` });
  const error = new Login({ user: 'ann', password: 'zq!', more: { pin: 'qz!' } });
  expect(summarize(error)).toBe('ann tried [redacted] and [redacted]');
  expect(outputs(wrap(error, 'outer'))).not.toMatch(/zq!|qz!/);
});

test('a template does not leak a key that lies past the limit', () => {
  const filler = Object.fromEntries(Array.from({ length: 128 }, (_, index) => [`k${index}`, index]));
  const Login = define('login', { message: (c) => `tried ${c.password}` });
  expect(summarize(new Login({ ...filler, password: 'zq!' }))).toBe('tried [redacted]');
});

test('a value hidden by key goes wherever it is quoted, before or after', () => {
  const inner = new Fault('tried hunter22', { context: { note: 'was hunter22', password: 'hunter22' } });
  expect(outputs(wrap(inner, 'as hunter22', { argv: ['-p', 'hunter22'] }))).not.toContain('hunter22');
});

test('a secret that holds another goes whole', () => {
  const error = new Fault('sent hunter22-and-more', { context: { password: 'hunter22', token: 'hunter22-and-more' } });
  expect(summarize(error)).toBe('sent [redacted]');
});

test('stack text is redacted', () => {
  const error = Object.assign(new Error('x'), { stack: 'Error: x\n    at f (https://a.example/a.js?token=abc:1:2)' });
  expect(formatError(error)).toContain('at f (https://a.example/a.js?token=[redacted]:1:2)');
});

test('a secret shows only through reveal, even with the rules off', () => {
  const iban = secret('DE89-3704');
  const error = new (define('pay', { message: (c) => `pay ${c.iban}` }))({ iban });
  expect(iban.reveal()).toBe('DE89-3704');
  expect(outputs(error) + error.stack + inspect(iban, { showHidden: true })).not.toContain('DE89');
  expect(contextIn({ iban, password: 'p' }, { redact: false })).toEqual({ iban: '[redacted]', password: 'p' });
});

test('configure adds and removes rules, and refuses wrong ones', () => {
  configure({ redact: { keys: ['iban', /^x/], allowKeys: ['next_token'], values: [/ID\d/], disable: ['card'] } });
  const context = contextIn({ IBAN: 'a', x1: 'b', nextToken: 'c', text: 'ID1 ID2 4242424242424242' });
  expect(Object.values(context)).toEqual(['[redacted]', '[redacted]', 'c', '[redacted] [redacted] 4242424242424242']);
  configure({ redact: {} });
  expect(contextIn({ iban: 'a', nextToken: 'c' })).toEqual({ iban: 'a', nextToken: '[redacted]' });
  expect(() => configure({ redact: { disable: ['cards'] } })).toThrow(/"disable" must be .*card/);
  expect(() => configure({ redact: { key: ['a'] } })).toThrow('unknown option "key"');
});

test('a message that was added to afterwards is reported, with its template still redacted', () => {
  const error = new (define('login', { message: (c) => `tried ${c.password}` }))({ password: 'zq!' });
  error.message += ' (attempt 2)';
  expect(summarize(error)).toBe('tried [redacted] (attempt 2)');
});

test('a literal that is marked with secret goes from its source line', () => {
  expect(redactSource(`wrap(error, 'pay', { iban: secret('DE02 \\' 12'), id: secret(id) });`)).toBe(
    `wrap(error, 'pay', { iban: secret('[redacted]'), id: secret(id) });`,
  );
});
