import type { OutputBundle, Plugin } from 'rollup';
import { stampOutput } from '../stamp/output.ts';
import type { Output } from '../stamp/pairs.ts';
import { STAMP_VERSION } from '../stamp/registration.ts';
import type { Finish } from './finish.ts';
import type { PluginOptions } from './options.ts';

const REACT_ENTRY = /@tracefault[\\/]browser[\\/]dist[\\/]react\.js$/;

/** A stamp follows from the content that is hashed, so a hash only has to know that there will be one. */
export const augmentChunkHash = (): string => STAMP_VERSION;

/** The hooks for Rollup and Vite. */
export function rollupHooks(
  { ignore }: PluginOptions,
  finish: Finish,
): Pick<Plugin, 'augmentChunkHash' | 'generateBundle' | 'onLog'> {
  return {
    augmentChunkHash,
    // Our React entry says "use client" for server components. Other builds may drop that, and the app cannot act on it.
    onLog: (_level, { code, id }) => !(code === 'MODULE_LEVEL_DIRECTIVE' && REACT_ENTRY.test(id ?? '')),
    generateBundle: {
      // Minifiers would drop the comment, and Vite still edits chunks in this hook.
      order: 'post',
      async handler(_options, bundle) {
        const { pairs, changes } = stampOutput(outputOf(bundle), ignore);
        for (const [name, text] of changes) {
          const file = bundle[name]!;
          if (file.type === 'asset') file.source = text;
          else file.code = text;
        }
        for (const { name, map } of pairs) {
          const file = bundle[name]!;
          if (file.type === 'chunk' && file.map) file.map = Object.assign(file.map, JSON.parse(map) as object);
        }
        await finish({
          pairs,
          info: (message) => this.info(message),
          warn: (message) => this.warn(message),
          remove: (name) => delete bundle[name],
        });
      },
    },
  };
}

function outputOf(bundle: OutputBundle): Output {
  return {
    names: Object.keys(bundle),
    read(name) {
      const file = bundle[name]!;
      return file.type === 'chunk' ? file.code : Buffer.from(file.source).toString();
    },
    mapOf(name) {
      const file = bundle[name]!;
      return file.type === 'chunk' ? file.sourcemapFileName : undefined;
    },
  };
}
