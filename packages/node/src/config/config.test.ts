import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { resolveConfig } from './config.ts';

const otlp = (variables: Record<string, string>) =>
  Object.fromEntries(Object.entries(variables).map(([name, value]) => [`OTEL_EXPORTER_OTLP_${name}`, value]));
const resolve = (options: object, variables = {}) => resolveConfig(options, otlp(variables))!.to;

test.each([
  ...['', '/', '/v1', '/v1/traces', '//v1/traces/', '/v1/logs', '/v1/metrics'].map((path) => [
    `http://otel:4318${path}`,
    'http://otel:4318',
  ]),
  ...['otel:4318', ' "http://otel:4318" ', "'otel:4318'\r", '“otel:4318”', '\ufeffHTTP://OTEL:4318\u00a0'].map(
    (typed) => [typed, 'http://otel:4318'],
  ),
  ['', 'http://localhost:4318'],
  ['[::1]:4318', 'http://[::1]:4318'],
  ['otel_collector.svc', 'http://otel_collector.svc'],
  ['otlp.example.com/otlp/', 'https://otlp.example.com/otlp'],
  ['otel:443', 'https://otel'],
  ['example.com:80', 'http://example.com'],
])('the endpoint %j is %s, as an option and as a variable', (endpoint, base) => {
  for (const to of [resolve({ endpoint }), resolve({}, { ENDPOINT: endpoint })]) {
    expect([to.logs!.url, to.traces!.url]).toEqual([`${base}/v1/logs`, `${base}/v1/traces`]);
  }
});

test("the option wins, then a signal's own variable, whose path is kept", () => {
  const variables = { ENDPOINT: 'a:1', LOGS_ENDPOINT: 'b:1/intake', TRACES_ENDPOINT: 'c:1/v1/traces/' };
  expect(resolve({}, variables)).toMatchObject({
    logs: { url: 'http://b:1/intake' },
    traces: { url: 'http://c:1/v1/traces/', fallbackUrl: 'http://c:1/v1/traces' },
  });
  expect(resolve({ endpoint: new URL('http://d:1') }, variables).logs!.url).toBe('http://d:1/v1/logs');
});

test('with an endpoint for traces alone, errors follow the traces', () => {
  expect(resolve({}, { TRACES_ENDPOINT: 'c:1' })).toMatchObject({
    logs: undefined,
    traces: { url: 'http://c:1/', fallbackUrl: 'http://c:1/v1/traces' },
  });
});

test("the User-Agent has the package's version, and a timeout of zero is no limit", () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(resolve({}, { TIMEOUT: '0' }).logs).toMatchObject({
    headers: { 'user-agent': `tracefault-node/${version} Node.js/${process.versions.node}` },
    timeoutMs: 2 ** 31 - 1,
  });
});

test('variables are read in any case and with quotes, and a login becomes a header', () => {
  const { logs } = resolve(
    {},
    { ENDPOINT: 'me:p%40ss@a:1', PROTOCOL: '"HTTP/JSON"', COMPRESSION: 'Gzip ', TIMEOUT: ' 500' },
  );
  expect(logs).toMatchObject({ url: 'http://a:1/v1/logs', json: true, gzip: true, timeoutMs: 500 });
  expect(logs!.headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
  expect(resolve({}, { ENDPOINT: 'a:4317', PROTOCOL: 'grpc' })).toEqual({});
  expect(resolveConfig({}, { OTEL_SDK_DISABLED: ' TRUE ' })).toBeUndefined();
});

test.each([
  'Authorization=Basic YQ==,x-team=a',
  ' authorization = Basic%20YQ%3D%3D , X-Team=a, ',
  '"Authorization=Basic YQ==,x-team=a"',
  '"Authorization=Basic YQ==", "x-team=a"',
  'Authorization="Basic YQ==",x-team=\'a\'',
  'Authorization: Basic YQ==\r\nx-team: a',
])('the headers %j are understood', (headers) => {
  for (const to of [resolve({ headers }), resolve({}, { HEADERS: headers })]) {
    expect(to.logs!.headers).toMatchObject({ authorization: 'Basic YQ==', 'x-team': 'a' });
  }
});

test('headers may be an object, a Map or Headers, and add to the variables', () => {
  for (const headers of [{ A: '1\n', b: undefined }, new Map([['A', '1']]), new Headers({ a: '1' })]) {
    expect(resolve({ headers }, { HEADERS: 'a=0,b=2,c=0', LOGS_HEADERS: 'c=3' }).logs!.headers).toMatchObject({
      a: '1',
      b: '2',
      c: '3',
    });
  }
});

const NOT_URLS = [
  '4318',
  ':4318',
  'http:/otel',
  'http//otel',
  'http://http://otel',
  'http://${HOST}:4318',
  'http://undefined:4318',
  'http://otel"',
  'a b',
  '/v1/traces',
  'https://me:a/planted@otel',
  'me:planted@otel:99999',
];

test.each<[object, object, RegExp]>([
  ...NOT_URLS.map((endpoint): [object, object, RegExp] => [{ endpoint }, {}, /endpoint ".*" is not a URL/]),
  [{}, { ENDPOINT: 'otel:4317?team=planted' }, /OTEL_EXPORTER_OTLP_ENDPOINT .* is the gRPC port/],
  [{ endpoint: 'ftp://planted@otel' }, {}, /must start with http/],
  [{}, { HEADERS: 'a=1,Bearer planted' }, /entry 2 of OTEL_EXPORTER_OTLP_HEADERS is not key=value/],
  [{}, { HEADERS: 'planted==' }, /key without a name/],
  [{}, { LOGS_HEADERS: 'planted/x=' }, /entry 1 of OTEL_EXPORTER_OTLP_LOGS_HEADERS has a name/],
  [{ headers: { 'x-team planted': '' } }, {}, /entry 1 of headers has a name/],
  [{ headers: { a: 'planted\nb' } }, {}, /line break/],
  [{ headers: { a: Promise.resolve('planted') } }, {}, /not text/],
  [{}, { PROTOCOL: 'http' }, /PROTOCOL "http" must be one of http\/protobuf/],
  [{}, { TIMEOUT: '10s' }, /TIMEOUT "10s" must be a whole number/],
  [{}, { CERTIFICATE: 'no-such.pem' }, /CERTIFICATE "no-such.pem" cannot be read: ENOENT/],
  [{}, { CERTIFICATE: 'package.json' }, /is not a PEM file/],
  [{}, { CLIENT_KEY: '-----BEGIN KEY planted' }, /CLIENT_KEY must be a file's path/],
  [{ endpont: 'planted' }, {}, /endpont/],
  [{ headers: ['a=planted'] }, {}, /headers/],
  [{ spool: { maxBytes: 0 } }, {}, /maxBytes/],
])('%j with %j is refused with its cause and no secret', (options, variables, cause) => {
  expect(() => resolve(options, variables)).toThrow(cause);
  expect(() => resolve(options, variables)).not.toThrow('planted');
});
