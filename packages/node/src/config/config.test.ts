import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { resolveConfig } from './config.ts';
import { isExempt } from './proxy.ts';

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

test.each<[object, RegExp]>([
  ...NOT_URLS.map((endpoint): [object, RegExp] => [{ endpoint }, /endpoint ".*" is not a URL/]),
  [{ endpoint: 'otel:4317' }, /is the gRPC port/],
  [{ proxy: 'socks5://me:planted@a:1' }, /"proxy" must be/],
  [{ proxy: 'http://me:1/planted@a' }, /"proxy" must be/],
  [{ proxy: { auth: 'planted' } }, /"proxy" must be/],
  [{ endpoint: 'ftp://planted@otel' }, /must start with http/],
  [{ headers: { 'x-team planted': '' } }, /entry 1 of headers has a name/],
  [{ headers: { a: 'planted\nb' } }, /line break/],
  [{ headers: { a: Promise.resolve('planted') } }, /not text/],
  [{ endpont: 'planted' }, /endpont/],
  [{ headers: ['a=planted'] }, /headers/],
  [{ spool: { maxBytes: 0 } }, /maxBytes/],
])('%j is refused with its cause and no secret', (options, cause) => {
  expect(() => resolve(options)).toThrow(cause);
  expect(() => resolve(options)).not.toThrow('planted');
});

test.each<[Record<string, string>, RegExp]>([
  [otlp({ ENDPOINT: 'otel:4317?team=planted' }), /OTEL_EXPORTER_OTLP_ENDPOINT .* is the gRPC port/],
  [otlp({ HEADERS: 'a=1,Bearer planted' }), /entry 2 of OTEL_EXPORTER_OTLP_HEADERS is not key=value/],
  [otlp({ HEADERS: 'planted==' }), /key without a name/],
  [otlp({ LOGS_HEADERS: 'planted/x=' }), /entry 1 of OTEL_EXPORTER_OTLP_LOGS_HEADERS has a name/],
  [otlp({ PROTOCOL: 'http' }), /PROTOCOL "http" must be one of http\/protobuf/],
  [otlp({ TIMEOUT: '10s' }), /TIMEOUT "10s" must be a whole number/],
  [otlp({ CERTIFICATE: 'no-such.pem' }), /CERTIFICATE "no-such.pem" cannot be read: ENOENT/],
  [otlp({ CERTIFICATE: 'package.json' }), /is not a PEM file/],
  [otlp({ CLIENT_KEY: '-----BEGIN KEY planted' }), /CLIENT_KEY must be a file's path/],
  [otlp({ CLIENT_KEY: 'planted'.repeat(10) }), /CLIENT_KEY must be a file's path/],
  [{ OTEL_BSP_MAX_QUEUE_SIZE: '0' }, /from 1 up/],
  [{ OTEL_BLRP_SCHEDULE_DELAY: '-1' }, /from 0 up/],
  [{ OTEL_LOGS_EXPORTER: 'otpl' }, /must be one of otlp/],
  [{ OTEL_SDK_DISABLED: 'yes' }, /must be one of true, false/],
  [{ OTEL_TRACES_SAMPLER: 'never' }, /must be one of always_on/],
  [{ OTEL_LOG_LEVEL: 'loud' }, /must be one of none/],
  [{ OTEL_TRACES_SAMPLER: 'traceidratio', OTEL_TRACES_SAMPLER_ARG: '50%' }, /from 0 to 1/],
  [{ OTEL_RESOURCE_ATTRIBUTES: 'a=1,planted' }, /entry 2 of OTEL_RESOURCE_ATTRIBUTES/],
])('%j is a warning with its cause and no secret', (env, cause) => {
  const { warnings, to } = resolveConfig({}, env)!;
  expect(warnings).toEqual([expect.stringMatching(cause)]);
  expect(warnings[0]).not.toContain('planted');
  expect(to.logs).toBeDefined();
});

test('a wrong variable counts as unset, and a wrong header costs no other', () => {
  const variables = { LOGS_TIMEOUT: '1s', TIMEOUT: '2147483647', PROTOCOL: 'http', HEADERS: 'a=1,b,c=3' };
  expect(resolve({}, variables).logs).toMatchObject({
    timeoutMs: 2 ** 31 - 1,
    json: false,
    headers: { a: '1', c: '3' },
  });
  expect(resolveConfig({}, { OTEL_RESOURCE_ATTRIBUTES: 'team=a,b' })!.resource).not.toHaveProperty('team');
});

test('the default that stands in for a wrong endpoint gets no credentials', () => {
  const { logs } = resolve({ headers: { a: 'planted' } }, { ENDPOINT: 'https://${HOST}', HEADERS: 'b=planted' });
  expect(logs!.url).toBe('http://localhost:4318/v1/logs');
  expect(JSON.stringify(logs)).not.toContain('planted');
});

test('the variables for the resource, batches and certificates are read', () => {
  const pem = fileURLToPath(import.meta.url); // It has a "-----BEGIN" line.
  const { resource, batching, to, warnings } = resolveConfig(
    {},
    {
      OTEL_SERVICE_NAME: 'shop',
      OTEL_RESOURCE_ATTRIBUTES: 'service.name=other,aws:stack=a=b, team name = a%2Cb',
      OTEL_BSP_SCHEDULE_DELAY: '1',
      OTEL_BSP_EXPORT_TIMEOUT: '2',
      OTEL_BSP_MAX_EXPORT_BATCH_SIZE: '3',
      OTEL_BSP_MAX_QUEUE_SIZE: '4',
      OTEL_BLRP_MAX_QUEUE_SIZE: '5',
      ...otlp({ CERTIFICATE: pem, CLIENT_KEY: pem, TRACES_CLIENT_CERTIFICATE: pem }),
    },
  )!;
  const text = readFileSync(pem, 'utf8');
  expect(resource).toMatchObject({ 'service.name': 'shop', 'aws:stack': 'a=b', 'team name': 'a,b' });
  expect(batching).toMatchObject({
    traces: { delayMs: 1, timeoutMs: 2, batchSize: 3, queueSize: 4 },
    logs: { batchSize: 5 },
  });
  expect([to.traces!.tls, to.logs!.tls.cert, warnings]).toEqual([{ ca: text, key: text, cert: text }, undefined, []]);
});

test.each([
  [
    'https://otel.example.com',
    ['*', 'EXAMPLE.com', 'a, .example.com', '*.example.com:443'],
    ['', 'ample.com', 'example.com:80'],
  ],
  ['http://10.0.0.5:4318', ['10.0.0.5:4318', '10.*', '10.0.0.1-10.0.0.9'], ['10.0.0.50', '10.0.0.6-10.0.0.9']],
  ['http://[::1]:4318', ['::1', '[::1]', '[::1]:4318'], ['[::1]:1', '(']],
])('NO_PROXY exempts %s by %j, and not by %j', (url, exempting, others) => {
  expect([...exempting, ...others].filter((list) => isExempt(new URL(url), list))).toEqual(exempting);
});
