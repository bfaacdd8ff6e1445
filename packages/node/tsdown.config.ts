import { defineConfig } from 'tsdown';
import { base, oneCopyInNode, output } from '../../tsdown.base.ts';
import { inlineProgram } from './build/inline-program.ts';
import { licences } from './build/licences.ts';

const CHUNKS = [
  // What `/next` imports, which also runs where Node does not.
  { name: 'edge', test: /keep-failure\.ts$/, priority: 1 },
  // It is all ASCII, and among other text would take twice the memory.
  { name: 'thread', test: /inline:program/, priority: 1 },
  // All other code that entries share is one file, since each adds a millisecond or two to an app's start.
  { name: 'shared', test: /(?<!\.d)\.[jt]s$/, minShareCount: 2 },
];

const adapters = (folder: string, names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [`${folder}/${name}`, `src/integrations/${name}/adapter.ts`]));

export default defineConfig({
  ...base,
  entry: {
    index: 'src/index.ts',
    register: 'src/register.ts',
    testing: 'src/testing.ts',
    'adapters/next': 'src/integrations/next.ts',
    ...adapters('adapters', ['express', 'fastify', 'grpc', 'hono', 'koa', 'nest']),
    ...adapters('loggers', ['pino', 'winston']),
  },
  // The parts of OpenTelemetry's SDK that every start needs. As ES modules, only what is used of them stays.
  deps: {
    ...base.deps,
    onlyBundle: [/^@opentelemetry\/(core|resources|sdk-logs|sdk-trace|semantic-conventions)$/],
  },
  inputOptions: {
    ...(base.inputOptions as object),
    resolve: { mainFields: ['module', 'main'], conditionNames: ['module', 'import', 'node'] },
  },
  outputOptions: output({ codeSplitting: { groups: CHUNKS } }),
  copy: [{ from: 'src/lazy/*.cjs', to: 'dist/lazy' }],
  plugins: [oneCopyInNode, inlineProgram, licences],
});
