// Enough of ClickHouse's HTTP interface for the official client, over chdb. For tests only: it runs one statement at a
// time. Arguments: the folder that holds chdb, the data folder, the port, and the password of the user `default`.
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';

const [tools, data, port, password] = process.argv.slice(2);
const require = createRequire(join(tools, 'package.json'));
// The addon takes parameters as the HTTP interface does, while chdb's own API would escape them a second time.
const engine = require(join(dirname(require.resolve('chdb')), 'dist/loader.js')).loadNative();
const connection = engine.CreateConnection(data);

const NOT_SETTINGS = new Set(['query', 'query_id', 'database', 'default_format', 'wait_end_of_query']);
// The real server's defaults for http_max_field_value_size and http_max_uri_size.
const MAX_FIELD = 128 * 1024;
const MAX_URI = 1024 * 1024;

const execute = (sql) => engine.QueryWithConnection(connection, sql, 'TabSeparated');
const quote = (value) => `'${value.replace(/['\\]/g, '\\$&')}'`;
let current = new Map();

function applySettings(wanted) {
  const changes = [
    ...[...current.keys()].filter((name) => !wanted.has(name)).map((name) => `${name} = DEFAULT`),
    ...[...wanted]
      .filter(([name, value]) => current.get(name) !== value)
      .map(([name, value]) => `${name} = ${quote(value)}`),
  ];
  if (changes.length > 0) execute(`SET ${changes.join(', ')}`);
  current = wanted;
}

function answer(search, body) {
  const params = {};
  const settings = new Map();
  for (const [name, value] of search) {
    if (Buffer.byteLength(value) > MAX_FIELD) throw new Error('HTML Form Exception: Field value too long');
    if (name.startsWith('param_')) params[name.slice('param_'.length)] = value;
    else if (!NOT_SETTINGS.has(name)) settings.set(name, value);
  }
  execute(`USE \`${search.get('database') ?? 'default'}\``);
  applySettings(settings);
  const sql = [search.get('query'), body].filter(Boolean).join('\n');
  const [, statement = sql, format = search.get('default_format') ?? 'TabSeparated'] =
    (!search.has('query') && /^(.*)\sFORMAT (\w+)\s*$/s.exec(sql)) || [];
  if (Object.keys(params).length === 0) return engine.QueryWithConnection(connection, statement, format);
  return engine.QueryWithParamsConnection(connection, statement, format, params);
}

const server = createServer({ maxHeaderSize: MAX_URI, keepAliveTimeout: 30_000 }, async (request, response) => {
  try {
    const body = await text(request);
    if (request.headers.authorization !== `Basic ${Buffer.from(`default:${password}`).toString('base64')}`) {
      response.writeHead(403).end('Code: 516. DB::Exception: Authentication failed. (AUTHENTICATION_FAILED)');
    } else {
      response.end(answer(new URL(request.url, 'http://localhost').searchParams, body));
    }
  } catch (error) {
    response.writeHead(500).end(error.message);
  }
});
server.listen(Number(port), '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
