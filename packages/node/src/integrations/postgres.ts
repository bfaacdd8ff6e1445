import type { Hooks, Integration, Step } from '../integration/index.ts';
import { type Server, query } from './calls.ts';

interface Traced extends Server {
  query: string | null;
  error?: unknown;
}

interface Query {
  executed: boolean;
  strings: string[];
}

const steps = new WeakMap<Traced, Step>();

/** Version 3 has no channels. A query of its is a promise that is sent once it is asked for, and holds its own ends. */
function patchVersion3({ Query }: { Query: { prototype: object } }, hooks: Hooks, version: string): void {
  if (parseInt(version) > 3) return;
  hooks.before(Query.prototype, 'handle', (self: Query) => {
    if (self.executed) return;
    const step = hooks.startStep(query('postgresql', self.strings.join('?'), {}));
    hooks.before(self, 'resolve', () => step.end());
    hooks.before(self, 'reject', (_, [error]: [unknown]) => step.end(error));
  });
}

/** Postgres.js. */
export const postgres: Integration = {
  name: 'postgres',
  channels: {
    'tracing:postgres:query:start'(traced: Traced, hooks): void {
      if (traced.query) steps.set(traced, hooks.startStep(query('postgresql', traced.query, traced)));
    },
    'tracing:postgres:query:asyncStart': (traced: Traced) => steps.get(traced)?.end(traced.error),
  },
  packages: [
    {
      name: 'postgres',
      files: { 'cjs/src/query.js': patchVersion3 },
      modules: { 'src/query.js': patchVersion3 },
      imports: ({ version }) => parseInt(version) === 3,
    },
  ],
};
