import { safely } from '@tracefault/core/internal';
import type { Hooks, Integration } from '../integration/index.ts';
import { reportResolverError } from '../operations/resolver-errors.ts';

/** An error with its place in a result. */
interface Located {
  path?: unknown;
  originalError?: unknown;
  toJSON: (this: Located) => unknown;
}

const seen = new WeakSet<Located>();

function see(located: Located, hooks: Hooks): void {
  const { path, originalError } = located;
  if (!originalError || !Array.isArray(path) || seen.has(located) || !hooks.isOn()) return;
  seen.add(located);
  safely(() => reportResolverError(originalError, path));
}

/**
 * Sees each error that is given a place in a result. graphql-js and the executor under Yoga do that by making a
 * `GraphQLError`, whose constructor sets its path and then its original error. graphql-jit only borrows the prototype,
 * so its errors are seen when they go into the answer.
 */
function patch({ GraphQLError: { prototype } }: { GraphQLError: { prototype: Located } }, hooks: Hooks): void {
  const { toJSON } = prototype;
  prototype.toJSON = function () {
    see(this, hooks);
    return toJSON.call(this);
  };
  Object.defineProperty(prototype, 'originalError', {
    configurable: true,
    set(this: Located, value: unknown) {
      Reflect.defineProperty(this, 'originalError', { value, writable: true, enumerable: true, configurable: true });
      see(this, hooks);
    },
  });
}

/** graphql-js, and so Apollo Server, Yoga and Mercurius. */
export const graphql: Integration = {
  name: 'graphql',
  packages: [
    {
      name: 'graphql',
      files: { 'error/GraphQLError.js': patch },
      modules: { 'error/GraphQLError.mjs': patch, '__dev__/error/GraphQLError.mjs': patch },
      imports: ({ version }) => parseInt(version) >= 17,
    },
  ],
};
