// mysql2 has tracing channels, but with a subscriber it listens for a query's error, which then ends no process.
import { errorMonitor, type EventEmitter } from 'node:events';
import type { Hooks, Integration } from '../integration/index.ts';
import { type Server, endingCallback, query } from './calls.ts';

/** A query has `sql`, and so has the running of a prepared statement, or else its statement has. */
interface Command extends EventEmitter {
  sql?: string;
  statement?: { query: string };
  onResult?: (...args: unknown[]) => unknown;
}

function patch({ prototype }: { prototype: object }, hooks: Hooks): void {
  // Another version keeps the method in a base class, whose file has a row of its own.
  if (!Object.hasOwn(prototype, 'addCommand')) return;
  hooks.before(prototype, 'addCommand', ({ config }: { config: Server }, [command]: [Command]) => {
    const sql = command.sql ?? command.statement?.query;
    if (typeof sql !== 'string') return;
    const step = hooks.startStep(query('mysql', sql, config, true));
    if (command.onResult) command.onResult = endingCallback(step, command.onResult);
    else command.once(errorMonitor, (error) => step.end(error));
    command.once('end', () => step.end());
  });
}

/** mysql2, and so the ORMs above it. */
export const mysql2: Integration = {
  name: 'mysql2',
  instrumentation: '@opentelemetry/instrumentation-mysql2',
  packages: [{ name: 'mysql2', files: { 'lib/base/connection.js': patch, 'lib/connection.js': patch } }],
};
