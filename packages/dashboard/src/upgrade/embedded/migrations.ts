// A released migration never changes, and uses nothing of the live store, which does change.
import { fillSchema3 } from './fill-schema-3.ts';
import { SCHEMA_1 } from './schema-1.ts';
import { SCHEMA_2 } from './schema-2.ts';
import { SCHEMA_3 } from './schema-3.ts';
import { SCHEMA_4 } from './schema-4.ts';
import type { Sql } from './sql.ts';

/** Migration N takes the schema from version N - 1 to N. */
export const MIGRATIONS: readonly ((db: Sql) => void)[] = [
  (db: Sql): void => db.script(SCHEMA_1),
  (db: Sql): void => db.script(SCHEMA_2),
  (db: Sql): void => {
    db.script(SCHEMA_3);
    fillSchema3(db);
  },
  (db: Sql): void => db.script(SCHEMA_4),
];
