// A connection's events are nobody's, and a queue in memory runs a waiting callback as part of whoever frees its turn.
// Where a library's methods are known, a callback runs as part of the work that passed it in.
import { isObject, read } from '@tracefault/core/internal';
import type { Hooks, Integration, Patch } from '../integration/index.ts';

/** The prototype of a module that is a class, or has one as its default. */
function prototypeOf(exports: object): object {
  const prototype = read(read(exports, 'default') ?? exports, 'prototype');
  if (!isObject(prototype)) throw new TypeError('it has no class there');
  return prototype;
}

/** Makes the patch by which these methods run their callbacks as part of their callers' work. */
function bindCallbacksOf(...names: string[]): Patch {
  return (exports: object, hooks) => {
    const prototype = prototypeOf(exports);
    // Another version may keep a method in a base class, whose file has a row of its own.
    for (const name of names.filter((each) => Object.hasOwn(prototype, each))) {
      hooks.before(prototype, name, (_, args: unknown[]) => {
        // The first function: later ones may be its arguments.
        const index = args.findIndex((each) => typeof each === 'function');
        if (index >= 0) args[index] = hooks.bind(args[index] as () => unknown);
      });
    }
  };
}

const CALLER = Symbol('tracefault.caller');

/** A pool of undici's queues a call's options, and dispatches them again when it has room. They remember their caller. */
function patchDispatcher(exports: object, hooks: Hooks): void {
  hooks.around(prototypeOf(exports), 'dispatch', (_, args: unknown[], proceed) => {
    const [options] = args;
    if (!isObject(options) || Object.getPrototypeOf(options) !== Object.prototype) return proceed();
    const asCaller = read(options, CALLER) as ((fn: () => unknown) => unknown) | undefined;
    if (asCaller) return asCaller(proceed);
    args[0] = { ...options, [CALLER]: hooks.bind((fn: () => unknown) => fn()) };
    return proceed();
  });
}

const MYSQL_POOL = bindCallbacksOf('getConnection', 'query', 'execute');
const MYSQL_CONNECTION = bindCallbacksOf('connect', 'query', 'execute', 'prepare', 'ping', 'changeUser');
const P_QUEUE = { 'dist/index.js': bindCallbacksOf('add') };

/** The pools and queues whose callbacks keep their caller. */
export const pools: Integration = {
  name: 'pools',
  packages: [
    { name: 'pg', files: { 'lib/client.js': bindCallbacksOf('connect', 'query') } },
    { name: 'pg-pool', files: { 'index.js': bindCallbacksOf('connect', 'query') } },
    {
      name: 'mysql2',
      files: {
        'lib/base/pool.js': MYSQL_POOL,
        'lib/base/connection.js': MYSQL_CONNECTION,
        'lib/pool.js': MYSQL_POOL,
        'lib/connection.js': MYSQL_CONNECTION,
      },
    },
    {
      name: 'undici',
      files: { 'lib/dispatcher/dispatcher-base.js': patchDispatcher, 'lib/dispatcher-base.js': patchDispatcher },
    },
    { name: 'bottleneck', files: { 'lib/Bottleneck.js': bindCallbacksOf('schedule') } },
    {
      name: 'p-queue',
      files: P_QUEUE,
      modules: P_QUEUE,
      imports: ({ isDeclared, version }) => isDeclared && parseInt(version) >= 7,
    },
  ],
};
