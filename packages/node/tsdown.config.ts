import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { defineConfig } from 'tsdown';
import { base, oneCopyInNode, output } from '../../tsdown.base.ts';

const THREAD = 'inline:thread';

const CHUNKS = [
  // What `/next` imports, which also runs where Node does not.
  { name: 'edge', test: /keep-failure\.ts$/, priority: 1 },
  // All other code that entries share is one file, since each adds a millisecond or two to an app's start.
  { name: 'shared', test: /(?<!\.d)\.ts$/, minShareCount: 2 },
];

/** The sender thread's program as a string: a file beside the package would not survive an app's bundler. */
function threadModule(): string {
  const entry = fileURLToPath(new URL('src/transport/thread.ts', import.meta.url));
  const { outputFiles } = buildSync({ entryPoints: [entry], bundle: true, platform: 'node', write: false });
  return `export default ${JSON.stringify(outputFiles[0]?.text)};`;
}

export default defineConfig({
  ...base,
  entry: [
    'src/index.ts',
    'src/adapters/{express,fastify,grpc,hono,koa,nest,next}.ts',
    'src/register.ts',
    'src/testing.ts',
    'src/loggers/{pino,winston}.ts',
  ],
  outputOptions: output({ codeSplitting: { groups: CHUNKS } }),
  copy: [{ from: 'src/lazy/*.cjs', to: 'dist/lazy' }],
  plugins: [
    oneCopyInNode,
    {
      name: 'inline-thread',
      resolveId: (id: string) => (id === THREAD ? `\0${THREAD}` : null),
      load: (id: string) => (id === `\0${THREAD}` ? threadModule() : null),
    },
  ],
});
