// Drivers and ORMs log what they send, and apps log their errors' messages. Such a line has no error to describe it.
import { REDACTED } from '../../value/secret.ts';
import { hideMatches } from '../fields.ts';
import { withoutQuotedData } from './sql.ts';
import { endOfStatement, readStatement } from './statement.ts';
import { STORE_DATA } from './stores.ts';
import { GRAPHQL_DATA } from './validators.ts';

/** The start of a statement, in the shapes that a sentence does not have. */
const STATEMENT =
  /\b(?:with\s+\S+\s+as\s*\(|select\s[^]*?\sfrom\s|(?:insert|replace|merge)\s+(?:\w+\s+){0,2}into\s|update\s+\S+\s+(?:\S+\s+){0,2}set\s|delete\s+from\s|(?:create|alter)\s+(?:user|role)\s+\S+\s+(?:with|identified|password)\s)/i;

/** What Sequelize, TypeORM, Drizzle, Kysely, Prisma and MikroORM put before a statement of any kind. */
const ANNOUNCED =
  /^(Executing \(.*?\):|Executed \(.*?\):|query( failed| is slow)?:|\w+:query|\[query]|\s*Sending query command:) (?=\s*\(?[a-z]+\s)/i;

/** Where libraries print what they were called with. What follows the first group goes. */
const ARGUMENTS: readonly RegExp[] = [
  // Sequelize after its statement, and Drizzle, TypeORM and the loggers that apps write for Prisma.
  /(^Execut(?:ing|ed) \(.*?\): [^]*?; )["[{\d][^]*/,
  /((?:^|\n|-- )(?:params|parameters|bindings):\s*)[^]+/i,
  // knex and mysql2 with `debug`.
  /(\n +bindings: \[)[^]*?(?=\],?\n)/,
  /((?:<==|^ raw:) )[\da-f]{8,}$/,
  /(^Mongoose: [\w.$-]+\()[^]*(?=\))/,
  // Prisma prints the call's arguments or its source, and then the reason.
  /(Invalid `.*?` invocation[^\n]*\n+)[^]*(?=\n\n.)/,
];

/** A line of a log without the data that a database's client has put into it. */
export function withoutLoggedData(line: string): string {
  const hide = (): string => REDACTED;
  const [announcement] = ANNOUNCED.exec(line) ?? [];
  const text = hideMatches(line, ARGUMENTS, hide);
  const start = announcement?.length ?? text.search(STATEMENT);
  const shaped = start < 0 ? text : text.slice(0, start) + shapeOf(text.slice(start));
  return hideMatches(withoutQuotedData(shaped, hide), [...STORE_DATA, ...GRAPHQL_DATA], hide);
}

/** knex's and MikroORM's messages go on after the statement with the database's words, which are no SQL. */
function shapeOf(text: string): string {
  const end = endOfStatement(text);
  const statement = end < 0 ? text : text.slice(0, end);
  // Only MySQL has names in backticks, and there double quotes hold text.
  return readStatement(statement, statement.includes('`')).shape + text.slice(statement.length);
}
