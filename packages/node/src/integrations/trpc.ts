import { isObject, read, readText, safely } from '@tracefault/core/internal';
import type { Hooks, Integration, Operation } from '../integration/index.ts';

/** The codes with which a procedure says that it has failed. Any other blames its caller. */
const SERVER_CODES = [
  'INTERNAL_SERVER_ERROR',
  'NOT_IMPLEMENTED',
  'BAD_GATEWAY',
  'SERVICE_UNAVAILABLE',
  'GATEWAY_TIMEOUT',
];

interface Call {
  path: string;
  type: string;
  signal?: AbortSignal;
  next(): Promise<Result>;
}

type Result = { ok: true; data: unknown } | { ok: false; error: unknown };

interface Root {
  _config: object;
  procedure: { use(middleware: (call: Call) => Promise<Result>): Root['procedure'] };
}

function statusOf(error: unknown, { signal }: Call): number {
  const isAbort = [error, read(error, 'cause')].some((each) => readText(each, 'name') === 'AbortError');
  if (isAbort && signal?.aborted) return 499;
  return readText(error, 'name') === 'TRPCError' && !SERVER_CODES.includes(readText(error, 'code')!) ? 400 : 500;
}

/** A procedure that streams goes on for as long as it is read. */
function watchIterable(iterable: AsyncIterable<unknown>, operation: Operation): AsyncIterableIterator<unknown> {
  const iterator = iterable[Symbol.asyncIterator]();
  function step(method: 'next' | 'return' | 'throw', value: unknown): Promise<IteratorResult<unknown>> {
    const result = operation.run(() => iterator[method]?.(value) ?? { done: true as const, value });
    return Promise.resolve(result).then(
      (next) => {
        if (next.done) operation.end({ status: 200 });
        return next;
      },
      (error: unknown) => {
        operation.fail(error);
        operation.end();
        throw error;
      },
    );
  }
  const watched: AsyncIterableIterator<unknown> = {
    next: (value?: unknown) => step('next', value),
    return: (value?: unknown) => step('return', value),
    throw: (value?: unknown) => step('throw', value),
    [Symbol.asyncIterator]: () => watched,
  };
  return watched;
}

interface Observable {
  subscribe(observer: { error?(error: unknown): void }): unknown;
}

function watchObservable(observable: Observable, operation: Operation): Observable {
  return {
    ...observable,
    subscribe(observer) {
      const error = (thrown: unknown): void => {
        operation.fail(thrown);
        observer.error?.(thrown);
      };
      return operation.run(() => observable.subscribe({ ...observer, error }));
    },
  };
}

/** A procedure may call another, whose error is then its own to handle. */
const procedures = new WeakSet<Operation>();

function watchCall(call: Call, hooks: Hooks): Promise<Result> {
  const around = hooks.currentOperation();
  if (!hooks.isOn() || (around?.isOpen && procedures.has(around))) return call.next();
  const operation = hooks.startOperation({
    name: call.path,
    kind: 'rpc',
    attributes: { 'rpc.system.name': 'trpc', 'rpc.method': call.path, 'trpc.type': call.type },
    statusOf: (error) => statusOf(error, call),
  });
  procedures.add(operation);
  return operation
    .run(() => call.next())
    .then((result) => {
      const data = result.ok ? result.data : undefined;
      // A generator, and no stream or cursor that the app may have returned for its methods.
      if (isObject(data) && read(data, Symbol.toStringTag) === 'AsyncGenerator') {
        return { ...result, data: watchIterable(data as AsyncIterable<unknown>, operation) };
      }
      if (!result.ok) operation.fail(result.error);
      operation.end();
      const isObservable = call.type === 'subscription' && typeof read(data, 'subscribe') === 'function';
      return isObservable ? { ...result, data: watchObservable(data as Observable, operation) } : result;
    });
}

let hasRoot = false;

/** Gives every procedure a first middleware, which is tRPC's own way to watch one. */
function patch({ initTRPC }: { initTRPC: object }, hooks: Hooks): void {
  hooks.around(Object.getPrototypeOf(initTRPC) as object, 'create', (_self, _args, proceed: () => Root) => {
    const root = proceed();
    hasRoot = true;
    root.procedure = root.procedure.use((call) => watchCall(call, hooks));
    // It also formats the errors that come before any procedure, such as that of `createContext`.
    safely(() =>
      hooks.before(root._config, 'errorFormatter', (_, [{ error }]: [{ error: unknown }]) =>
        hooks.noteLog('warn', [error]),
      ),
    );
    return root;
  });
}

const TOO_LATE =
  'init came too late for its router, or none has been made; start Node with --require @tracefault/node/register';

/** tRPC's procedures. */
export const trpc: Integration = {
  name: 'trpc',
  packages: [
    {
      name: '@trpc/server',
      files: { 'dist/index.cjs': patch, 'dist/index.js': patch },
      modules: { 'dist/index.mjs': patch },
      isEarly: true,
    },
  ],
  problem: () => (hasRoot ? undefined : TOO_LATE),
};
