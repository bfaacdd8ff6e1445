import { causeOf } from '../../inspect/edges.ts';
import type { Describer, Hide, Thrown } from '../../settings/describer.ts';
import { MOST_STRING_BYTES } from '../../value/limits.ts';
import { isError, read, readFields, readPath, readText } from '../../value/read.ts';
import { REDACTED } from '../../value/secret.ts';
import { hideMatches, pick, windowOf } from '../fields.ts';
import { type Statement, endOfStatement, isStatement, readStatement } from './statement.ts';

// SQL drivers and ORMs. An ORM passes on its driver's fields and words, so one row reads them all.

/** Where databases quote data in a message. What follows the first group goes. */
const QUOTED_DATA: readonly RegExp[] = [
  // PostgreSQL
  /(Failing row contains \()[^]*(?=\)\.)/g,
  /(Key \(.*?\)=\()[^]*(?=\) (?:already|is|conflicts))/g,
  /((?:existing key|failing row contains) \(.*?\) ?= ?\()[^]*(?=\))/g,
  /((?:invalid input (?:syntax|value) for|malformed|out of range|invalid value)[^:\n]{0,200}: ")[^]*(?=")/g,
  /((?:\bvalue|Token|but found|time zone|at or near) ")[^]*(?=")/g,
  // MySQL
  /(Duplicate entry ')[^]*(?=' for key)/g,
  /((?:ncorrect|Illegal|Truncated) [\w ]{0,40}value:? ')[^]*?(?=' for (?:column|function)|'\.?$)/g,
  /(to use near ')[^]*(?=' at line)/g,
  // SQLite
  /((?:unrecognized token: |near )")'[^]*(?=")/g,
  // SQL Server
  /(duplicate key value is \()[^]*(?=\))/g,
  /((?:converting the \w+ value|character string) ')[^]*(?=')/g,
];

/** A database's message without the data that it quotes. */
export function withoutQuotedData(message: string, hide: Hide): string {
  return hideMatches(message, QUOTED_DATA, (quoted) => {
    // A row's values may be quoted one by one elsewhere. A keyword near a syntax error is no data.
    const isKeyword =
      /^([a-z]{1,12}|\W{1,2})$/i.test(String(quoted)) && message.includes(`at or near "${String(quoted)}"`);
    if (isKeyword) return String(quoted);
    const values = String(quoted).split(', ');
    return hide([quoted, ...values.filter((value) => value !== 'null')]);
  });
}

/** What explains a failure, under the names of pg, postgres.js, mysql2, SQL Server's drivers and Sequelize. */
const EXPLAINING = [
  ...['severity', 'schema', 'table', 'column', 'constraint', 'dataType', 'position', 'routine'],
  ...['schema_name', 'table_name', 'column_name', 'constraint_name', 'errno', 'sqlState', 'number', 'index'],
  // Of a connection that has failed under a query.
  ...['syscall', 'address', 'port'],
];

const PARAMETERS = ['parameters', 'params', 'bindings', 'values', 'args', 'value', 'criteria'];

function statementOf(error: unknown): Statement | undefined {
  const sql = readText(error, 'sql') ?? readText(error, 'query');
  return sql === undefined ? undefined : readStatement(sql, isMysql(error));
}

function isMysql(error: unknown): boolean {
  return !!(read(error, 'sqlState') ?? read(causeOf(error)[0], 'sqlState'));
}

/** knex and MikroORM put the statement, often with its values, in front of the driver's message. */
function splitMessage(error: unknown): { statement?: Statement; reason: string } {
  const message = readText(error, 'message') ?? '';
  if (!isStatement(message)) return { reason: message };
  const known = readText(error, 'sqlMessage');
  const at = known && message.endsWith(` - ${known}`) ? message.length - known.length - 3 : endOfStatement(message);
  if (at >= 0) return { statement: readStatement(message.slice(0, at), isMysql(error)), reason: message.slice(at + 3) };
  // The database's own words may begin with a verb too, as in "insert or update on table".
  if (!/\b(values|set|where)\b| - /i.test(message) || / violates /.test(message)) return { reason: message };
  // A literal that is not closed runs into the reason.
  return { statement: readStatement(message.replace(/'[^]*/, "''"), isMysql(error)), reason: '' };
}

/** A statement as knex writes it, in front of any error's message. */
const STATEMENT_AND_REASON = /^(?=(?:select .*? from|insert into|update \S+ set|delete from) ["`[])[^]* - /;

function isSqlError(error: unknown): boolean {
  const [name, code] = [readText(error, 'name') ?? '', readText(error, 'code') ?? ''];
  return (
    (!!read(error, 'severity') && /^[\dA-Z]{5}$/.test(code)) ||
    /^(ER_|SQLITE_|ERR_SQLITE_|EREQUEST$)/.test(code) ||
    /^(Sequelize\w+|QueryFailed|EntityNotFound)Error$/.test(name) ||
    ['sql', 'query'].some((key) => isStatement(read(error, key))) ||
    STATEMENT_AND_REASON.test(readText(error, 'message')?.slice(0, MOST_STRING_BYTES) ?? '')
  );
}

/** The rows for SQL. */
export const SQL: readonly Describer[] = [
  {
    match: (error) => isError(error) && isSqlError(error),
    fields(error: Thrown, hide: Hide): object {
      const detail = readText(error, 'detail');
      const sql = statementOf(error)?.shape;
      const hint = readText(error, 'hint');
      return { ...pick(error, EXPLAINING), detail: detail && withoutQuotedData(detail, hide), hint, sql };
    },
    data(error: Thrown): unknown[] {
      const statements = [statementOf(error), splitMessage(error).statement];
      const values = [
        ...PARAMETERS.flatMap((path) => readPath(error, path)),
        // Sequelize's `fields` are the values of a unique key, or else a list of columns.
        ...(Array.isArray(read(error, 'fields')) ? [] : readFields(read(error, 'fields')).map(([, value]) => value)),
        ...statements.flatMap((statement) => statement?.literals ?? []),
      ];
      // A value that happens to be a name in the statement must not take that name with it.
      const names = `${statements.map((statement) => statement?.shape).join()} ${JSON.stringify(pick(error, EXPLAINING))}`;
      return values.filter((value) => typeof value !== 'string' || /^\d+$/.test(value) || !names.includes(value));
    },
    message(message: string, hide: Hide, error: Thrown): string {
      // Drizzle's message is its statement and all parameters, and TypeORM's ends with what it looked for.
      if (message.startsWith('Failed query: ')) return `Failed query: ${statementOf(error)?.shape}`;
      if (read(error, 'criteria')) return message.replace(/( matching: )[^]*/, `$1${REDACTED}`);
      const { statement, reason } = splitMessage(error);
      return [statement?.shape, withoutQuotedData(reason, hide)].filter(Boolean).join(' - ');
    },
  },
  // One of the problems under Sequelize's validation error, which holds the whole row.
  {
    match: (error) => 'validatorKey' in error && 'instance' in error,
    fields: ['path', 'type', 'validatorKey'],
    data: ['value'],
  },
  // Prisma's message shows the call with its arguments, and ends with the reason.
  {
    match: (error) => readText(error, 'name')?.startsWith('PrismaClient'),
    fields: [
      ...['modelName', 'target', 'constraint', 'table', 'column', 'column_name', 'field_name'].map(
        (key) => `meta.${key}`,
      ),
      ...['originalCode', 'kind', 'constraint'].map((key) => `meta.driverAdapterError.cause.${key}`),
      'errorCode',
    ],
    message(_: string, hide: Hide, error: Thrown): string {
      const whole = readText(error, 'message')!.trim();
      const call = /^Invalid `.*?` invocation/.exec(whole)?.[0];
      const last = call ? whole.slice(whole.lastIndexOf('\n\n')) : whole;
      // Without the numbered lines of the app's source.
      const reason = windowOf(last)
        .replace(/^[→ ] +\d+ .*/gm, '')
        .trim();
      // The engine quotes the database's message as a Rust string.
      const safe = withoutQuotedData(reason.replaceAll('\\"', '"'), hide);
      const quoting = [/(Got invalid value |Invalid argument type: |Unable to fit integer value )\S.*/g];
      return [call, hideMatches(safe, quoting, hide)].filter(Boolean).join(': ');
    },
  },
  // What Prisma's driver adapters throw. Its cause is the driver's fields as a plain object.
  {
    match: (error) =>
      read(error, 'name') === 'DriverAdapterError' || (read(error, 'originalCode') && read(error, 'kind')),
    fields: ['kind', 'originalCode', 'constraint', 'table', 'column'],
    message: (message, hide, error) => withoutQuotedData(message || (readText(error, 'originalMessage') ?? ''), hide),
  },
];
