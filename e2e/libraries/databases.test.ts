import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { REGISTER } from '../../packages/node/test/watched-server.ts';
import { startCollector } from '../support/collector.ts';
import { startMariaDb, startPostgres, startRedis } from '../support/databases.ts';
import { QUIET } from '../support/on-demand.ts';
import { ROOT, run } from '../support/processes.ts';
import { AWKWARD, LONG, SHORT, libraries, reportOf } from './reports.ts';

const require = await libraries({
  '@mikro-orm/core': '6.6.17',
  '@mikro-orm/postgresql': '6.6.17',
  '@prisma/adapter-pg': '7.10.1',
  '@prisma/client': '7.10.1',
  prisma: '7.10.1',
  'drizzle-orm': '0.45.4',
  ioredis: '5.11.1',
  knex: '3.3.0',
  kysely: '0.28.21',
  mysql2: '3.27.0',
  pg: '8.23.1',
  postgres: '4.3.0',
  redis: '5.12.5',
  sequelize: '6.37.8',
  typeorm: '0.3.31',
});
const { DataTypes, Sequelize } = require('sequelize');
const { DataSource, EntitySchema } = require('typeorm');
const knex = require('knex');

const VALUES = [LONG, SHORT, AWKWARD];
const folder = mkdtempSync(join(tmpdir(), 'tracefault-'));
const closers = [];
const closing = (client, close) => (closers.unshift(() => client[close]()), client);
afterAll(async () => {
  for (const close of closers) await close();
  rmSync(folder, { recursive: true });
});

const TABLE = `create table users (id integer primary key, email varchar(100), name varchar(100) not null, age integer,
  constraint one_email unique (email))`;
const USER = {
  name: 'users',
  columns: {
    id: { type: Number, primary: true },
    email: { type: String },
    name: { type: String },
    age: { type: Number },
  },
};
const COLUMNS = { email: DataTypes.TEXT, name: DataTypes.TEXT, age: DataTypes.INTEGER };

/** Inserts through each ORM. */
async function orms(url, knexClient, type) {
  const builder = closing(knex({ client: knexClient, connection: url }), 'destroy');
  const model = closing(new Sequelize(url, { logging: false }), 'close').define('user', COLUMNS, { timestamps: false });
  const source = new DataSource({ type, url, entities: [new EntitySchema(USER)], installExtensions: false });
  const repository = closing(await source.initialize(), 'destroy').getRepository('users');
  return {
    repository,
    model,
    inserts: {
      knex: (row) => builder('users').insert(row),
      Sequelize: (row) => model.create(row),
      "Sequelize's bulkCreate": (row) => model.bulkCreate([row]),
      TypeORM: (row) => repository.insert(row),
    },
  };
}

describe('PostgreSQL', () => {
  let url, pool, orm, inserts;
  beforeAll(async () => {
    const { port } = closing(await startPostgres(TABLE), 'stop');
    url = `postgres://postgres@127.0.0.1:${port}/postgres`;
    pool = closing(new pg.Pool({ connectionString: url }), 'end');
    for (const [id, email] of VALUES.entries()) await pool.query('insert into users values ($1, $2, $2)', [id, email]);

    const { integer, pgTable, text } = require('drizzle-orm/pg-core');
    const table = pgTable('users', { id: integer(), email: text(), name: text(), age: integer() });
    const drizzle = require('drizzle-orm/node-postgres').drizzle({
      client: closing(new (require('pg').Pool)({ connectionString: url }), 'end'),
    });
    const sql = closing(require('postgres').default(url, { debug: true, max: 1, prepare: false }), 'end');
    const { Kysely, PostgresDialect } = require('kysely');
    const kysely = new Kysely({ dialect: new PostgresDialect({ pool }) });
    const { MikroORM } = require('@mikro-orm/postgresql');
    const mikro = closing(
      await MikroORM.init({ clientUrl: url, discovery: { warnWhenNoEntities: false }, ensureDatabase: false }),
      'close',
    );
    const prisma = closing(await prismaClient(url), '$disconnect');
    orm = { ...(await orms(url, 'pg', 'postgres')), prisma };
    const INSERT = 'insert into users (id, email, name, age) values';
    const valuesOf = ({ id, email, name = null, age = null }) => [id, email, name, age];
    inserts = {
      ...orm.inserts,
      pg: (row) => pool.query(`${INSERT} ($1, $2, $3, $4)`, valuesOf(row)),
      Drizzle: (row) => drizzle.insert(table).values(row),
      'postgres.js': (row) => sql.unsafe(`${INSERT} ($1, $2, $3, $4::text::integer)`, valuesOf(row)),
      Kysely: (row) => kysely.insertInto('users').values(row).execute(),
      MikroORM: (row) => mikro.em.execute(`${INSERT} (?, ?, ?, ?)`, valuesOf(row)),
      "Prisma's raw query": (row) => prisma.$executeRawUnsafe(`${INSERT} ($1, $2, $3, $4)`, ...valuesOf(row)),
    };
  });

  const CLIENTS = [
    'pg',
    'knex',
    'Sequelize',
    "Sequelize's bulkCreate",
    'TypeORM',
    'Drizzle',
    'postgres.js',
    'Kysely',
    'MikroORM',
  ];

  test.each(CLIENTS)(
    '%s: a failing row, a duplicate and a wrong type keep their reason and lose their data',
    async (name) => {
      for (const email of VALUES) {
        const failing = await reportOf(() => inserts[name]({ id: 48151623, email }));
        expect(failing.codes).toContain('23502');
        expect(failing.summary).toContain(
          'null value in column "name" of relation "users" violates not-null constraint',
        );
        expect(failing.context.column ?? failing.context.column_name).toBe('name');

        const duplicate = await reportOf(() => inserts[name]({ id: 48151623, email, name: 'users' }));
        expect(duplicate.summary).toContain('violates unique constraint "one_email"');
        expect(duplicate.context.detail).toBe('Key (email)=([redacted]) already exists.');

        const wrong = await reportOf(() => inserts[name]({ id: 48151623, email: 'a', name: 'b', age: email }));
        expect(wrong.summary).toContain('invalid input syntax for type integer: "[redacted]"');
      }
    },
  );

  test.each(['knex', 'Sequelize', "Sequelize's bulkCreate", 'TypeORM', 'Drizzle', 'MikroORM'])(
    "%s keeps the statement's shape",
    async (name) => {
      const { summary, context } = await reportOf(() => inserts[name]({ id: 48151623, email: LONG }));
      expect(context.sql ?? summary).toMatch(/insert into "?users"? ?\(.*email.*\) values \((\$1|\?)/i);
    },
  );

  test('a syntax error names a keyword, and no literal', async () => {
    expect((await reportOf(() => pool.query('select from from'))).summary).toBe('syntax error at or near "from"');
    for (const sql of [
      `select 1 '${LONG}'`,
      `select '${SHORT}`,
      `select '{${LONG}'::json`,
      `select 48151623999::integer::text::date`,
    ]) {
      await reportOf(() => pool.query(sql));
    }
  });

  test('other constraints, a partition, broken JSON and a huge value', async () => {
    await pool.query(`create table orders (mail varchar(100) references users (email), note text check (length(note) < 2));
      create table stays (days int8range, exclude using gist (days with &&));
      create table parts (mail text) partition by list (mail);
      insert into stays values ('[1,48151623)')`);
    const detailOf = async (sql, ...values) => (await reportOf(() => pool.query(sql, values))).context.detail;
    expect(await detailOf('insert into orders values ($1)', `${LONG}!`)).toBe(
      'Key (mail)=([redacted]) is not present in table "users".',
    );
    expect(await detailOf('insert into orders values (null, $1)', AWKWARD)).toBe('Failing row contains ([redacted]).');
    expect(await detailOf('insert into stays values ($1)', '[2,48151623)')).toContain(
      'conflicts with existing key (days)',
    );
    expect(await detailOf('insert into parts values ($1)', SHORT)).toContain('(mail) = ([redacted])');
    await detailOf('select $1::json', `{"a" "${SHORT}"}`);
    await detailOf('select $1::integer', `${LONG} `.repeat(5000));
  });

  test('a row that TypeORM does not find, and one that Sequelize refuses', async () => {
    const missing = await reportOf(() => orm.repository.findOneByOrFail({ name: SHORT, age: 48151623 }));
    expect(missing.summary).toBe('Could not find any entity of type "users" matching: [redacted]');
    const strict = orm.model.sequelize.define('strict', {
      email: { type: DataTypes.TEXT, validate: { isEmail: true } },
      name: DataTypes.TEXT,
    });
    const refused = await reportOf(() => strict.build({ email: SHORT, name: LONG }).validate());
    expect(refused.context).toMatchObject({ path: 'email', validatorKey: 'isEmail' });
  });

  test('Prisma', async () => {
    const { users } = orm.prisma;
    for (const email of VALUES) {
      const duplicate = await reportOf(() => users.create({ data: { id: 48151623, email, name: email } }));
      expect(duplicate.codes[0]).toBe('P2002');
      expect(duplicate.summary).toMatch(/users\.create\(\)` invocation: Unique constraint failed on .*email/);
      const invalid = await reportOf(() => users.create({ data: { id: 48151623, email, name: 'a', age: email } }));
      expect(invalid.summary).toContain('Argument `age`: Invalid value provided. Expected Int');
      const failing = await reportOf(() => users.create({ data: { id: 48151623, email } }));
      expect(failing.summary).toContain('Null constraint violation');
      const raw = await reportOf(() =>
        inserts["Prisma's raw query"]({ id: 48151623, email: 'a', name: 'b', age: email }),
      );
      expect(raw.summary).toContain('invalid input syntax for type integer');
    }
    await reportOf(() => users.create({ data: { id: 48151623999, email: LONG, name: 'a' } }));
  });
});

/** Generates a client for the table, with `name` optional so that the database is the one to refuse. */
async function prismaClient(url) {
  const tools = dirname(dirname(dirname(require.resolve('prisma/package.json'))));
  const app = mkdtempSync(join(tools, 'prisma-'));
  closers.push(() => rmSync(app, { recursive: true }));
  writeFileSync(
    join(app, 'schema.prisma'),
    `generator client {\n provider = "prisma-client-js"\n output = "./client"\n}\ndatasource db {\n provider = "postgresql"\n}
    model users {\n id Int @id\n email String? @unique\n name String?\n age Int?\n}`,
  );
  // Generating needs no engine, and naming one keeps the command from downloading it.
  const env = {
    ...QUIET,
    CHECKPOINT_DISABLE: '1',
    PRISMA_HIDE_UPDATE_MESSAGE: '1',
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  };
  await run(process.execPath, [join(tools, 'node_modules/prisma/build/index.js'), 'generate'], { cwd: app, env });
  const { PrismaPg } = require('@prisma/adapter-pg');
  return new (require(join(app, 'client')).PrismaClient)({ adapter: new PrismaPg({ connectionString: url }) });
}

describe('MySQL', () => {
  let inserts, connection, url;
  beforeAll(async () => {
    const { port } = closing(await startMariaDb(), 'stop');
    connection = closing(
      await require('mysql2/promise').createConnection({ host: '127.0.0.1', port, user: 'root' }),
      'end',
    );
    for (const sql of ['create database shop', 'use shop', TABLE]) await connection.query(sql);
    for (const [id, email] of VALUES.entries())
      await connection.query('insert into users values (?, ?, ?, 1)', [id, email, email]);
    url = `mysql://root@127.0.0.1:${port}/shop`;
    inserts = {
      ...(await orms(url, 'mysql2', 'mysql')).inserts,
      mysql2: (row) => connection.query('insert into users set ?', row),
    };
  });

  test.each(['mysql2', 'knex', 'Sequelize', "Sequelize's bulkCreate", 'TypeORM'])('%s', async (name) => {
    for (const email of VALUES) {
      const duplicate = await reportOf(() => inserts[name]({ id: 48151623, name: 'a', email }));
      expect(duplicate.codes).toContain('ER_DUP_ENTRY');
      expect(duplicate.summary).toContain("Duplicate entry '[redacted]' for key 'one_email'");
      expect(duplicate.context.sql).toMatch(/^insert into `?users/i);
      const wrong = await reportOf(() => inserts[name]({ id: 48151623, name: 'a', email: 'b', age: email }));
      expect(wrong.summary).toMatch(/Incorrect integer value: '\[redacted]' for column .*age/);
    }
  });

  test('what mysql2, knex, Sequelize and TypeORM log keeps its statement, and loses its data', async () => {
    const collector = await startCollector();
    const load = (name) => `require(${JSON.stringify(require.resolve(name))})`;
    const main = `const [url, values] = [process.env.URL, [process.env.VALUE]];
      const sql = 'select id from users where email = ?';
      const clients = {
        mysql2: () => ${load('mysql2/promise')}.createConnection({ uri: url, debug: true }).then((db) => db.query(sql, values)),
        knex: () => ${load('knex')}({ client: 'mysql2', connection: url, debug: true }).raw(sql, values),
        Sequelize: () => new (${load('sequelize')})(url).query(sql, { replacements: values }),
        TypeORM: () => new (${load('typeorm')}.DataSource)({ type: 'mysql', url, logging: true }).initialize().then((db) => db.query(sql, values)),
      };
      clients[process.env.CLIENT]().then(() => require('@tracefault/node').capture('done')).then(() => process.exit());`;
    const app = scratchApp({ 'main.cjs': main });
    for (const CLIENT of ['mysql2', 'knex', 'Sequelize', 'TypeORM']) {
      const env = { CLIENT, URL: url, VALUE: LONG, OTEL_EXPORTER_OTLP_ENDPOINT: collector.url };
      expect((await app.launch('main.cjs', { flags: REGISTER, env }).ended).stdout).toContain(LONG);
      const lines = JSON.stringify(collector.logs.at(-1).report.breadcrumbs);
      expect(lines, CLIENT).toContain('select id from users where email = ?');
      expect(lines).not.toMatch(new RegExp(`${LONG}|${Buffer.from(LONG).toString('hex')}`));
    }
  });

  test('text in double quotes is a literal, and a syntax error quotes none', async () => {
    const { context } = await reportOf(() => connection.query(`selec * from users where name = "${SHORT}" -- ${LONG}`));
    expect(context.sql).toBe('selec * from users where name = ?');
  });
});

test('SQLite, through knex', async () => {
  const Database = createRequire(join(ROOT, 'package.json'))('libsql');
  const Client = require('knex/lib/dialects/better-sqlite3');
  const client = class extends Client {
    _driver() {
      return Database;
    }
  };
  const builder = closing(knex({ client, connection: { filename: ':memory:' }, useNullAsDefault: true }), 'destroy');
  await builder.raw(TABLE);
  for (const email of VALUES) {
    const { summary } = await reportOf(() => builder('users').insert({ id: 48151623, email }));
    expect(summary).toMatch(
      /^insert into `users` \(`email`, `id`\) values \(\?.* - NOT NULL constraint failed: users\.name$/,
    );
  }
  const { summary } = await reportOf(() => builder.raw(`select '${SHORT}`));
  expect(summary).toBe('select ?');
});

describe('Redis', () => {
  let port;
  beforeAll(async () => {
    ({ port } = closing(await startRedis(), 'stop'));
  });

  test.each(VALUES)('ioredis and node-redis name the command, and none of its arguments (%#)', async (value) => {
    const ioredis = closing(new (require('ioredis'))({ port, host: '127.0.0.1' }), 'disconnect');
    const redis = closing(
      await require('redis')
        .createClient({ url: `redis://127.0.0.1:${port}` })
        .connect(),
      'destroy',
    );
    const wrong = await reportOf(() => ioredis.set(`session:${LONG}`, value, 'EX', 'soon'));
    expect([wrong.summary, wrong.context]).toEqual(['ERR value is not an integer or out of range', { command: 'set' }]);
    await reportOf(() => ioredis.auth(value));
    await reportOf(() => ioredis.multi().call('store', 'key', value).exec());
    for (const send of [() => ioredis.call('store', 'key', value), () => redis.sendCommand(['store', 'key', value])]) {
      expect((await reportOf(send)).summary).toBe("ERR unknown command 'store', with args beginning with: [redacted]");
    }
    const { context } = await reportOf(() => redis.multi().set('key', value).get('key').incr('key').exec());
    expect(context).toEqual({ errorIndexes: [2] });
  });
});
