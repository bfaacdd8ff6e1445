import { errorMonitor, type EventEmitter } from 'node:events';
import { read, readText } from '@tracefault/core/internal';
import type { Hooks, Integration } from '../integration/index.ts';
import { type Server, endWith, endingCallback, query } from './calls.ts';

type Callback = (...args: unknown[]) => unknown;

/** A query has a callback, or gives a promise, or is an object such as a cursor, which tells of its end in events. */
function patch({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.around(prototype, 'query', (client: Server, args: unknown[], proceed) => {
    const [config] = args;
    const sql =
      typeof config === 'string' ? config : (readText(config, 'text') ?? readText(read(config, 'cursor'), 'text'));
    if (sql === undefined) return proceed();
    // An error has the stack of whoever awaits it, so the place of the call need not be noted.
    const step = hooks.startStep(query('postgresql', sql, client));
    const index = args.findLastIndex((each) => typeof each === 'function');
    const own = read(config, 'callback') as Callback | undefined;
    if (index >= 0) args[index] = endingCallback(step, args[index] as Callback);
    else if (read(config, 'submit')) {
      const events = (config as EventEmitter)
        .once('end', () => step.end())
        .once(errorMonitor, (error) => step.end(error));
      if (own) Reflect.set(events, 'callback', endingCallback(step, own));
    } else if (own)
      args[0] = Object.create(config as object, {
        callback: { value: endingCallback(step, own), writable: true },
      }) as object;
    else return endWith(step, proceed);
    return proceed();
  });
}

/** pg, and so the ORMs above it. */
export const pg: Integration = {
  name: 'pg',
  instrumentation: '@opentelemetry/instrumentation-pg',
  packages: [{ name: 'pg', files: { 'lib/client.js': patch } }],
};
