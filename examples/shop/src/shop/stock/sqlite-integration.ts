import type { Hooks, Integration } from '@tracefault/node';

/** Makes each statement that is run a step. The shop's statements have placeholders, and so hold no values. */
function patch(Database: { prototype: object }, hooks: Hooks): void {
  hooks.around(Database.prototype, 'prepare', (_database, [sql]: [string], prepare: () => object) => {
    const statement = prepare();
    hooks.around(statement, 'run', (_statement, _values, run) => {
      const attributes = { 'db.system.name': 'sqlite', 'db.query.text': sql };
      const step = hooks.startStep({ name: sql.split(' ', 2).join(' '), label: sql, attributes });
      try {
        return run();
      } finally {
        step.end();
      }
    });
    return statement;
  });
}

/** An integration for a library that tracefault does not know. */
export const sqlite: Integration = { name: 'libsql', packages: [{ name: 'libsql', files: { 'index.js': patch } }] };
