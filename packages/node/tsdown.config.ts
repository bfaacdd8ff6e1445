import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { defineConfig } from 'tsdown';
import { base, output } from '../../tsdown.base.ts';

const THREAD = 'inline:thread';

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
  // One file for all the code that entries share: each further one adds a millisecond or two to an app's start.
  outputOptions: output({ codeSplitting: { groups: [{ name: 'shared', test: /(?<!\.d)\.ts$/, minShareCount: 2 }] } }),
  copy: [{ from: 'src/lazy/*.cjs', to: 'dist/lazy' }],
  plugins: [
    {
      name: 'inline-thread',
      resolveId: (id: string) => (id === THREAD ? `\0${THREAD}` : null),
      load: (id: string) => (id === `\0${THREAD}` ? threadModule() : null),
    },
  ],
});
