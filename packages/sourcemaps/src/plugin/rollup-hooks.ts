import type { OutputBundle, OutputChunk, Plugin } from 'rollup';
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
        const unwritten = this.meta.rollupVersion.startsWith('2.')
          ? unwrittenMaps(bundle)
          : new Map<string, OutputChunk>();
        const { pairs, changes } = stampOutput(outputOf(bundle, unwritten), ignore);
        for (const [name, text] of changes) {
          const file = bundle[name];
          if (file?.type === 'asset') file.source = text;
          else if (file) file.code = text;
        }
        for (const { name, map } of pairs) {
          const file = bundle[name]!;
          if (file.type === 'chunk' && file.map) file.map = Object.assign(file.map, JSON.parse(map) as object);
        }
        await finish({
          pairs,
          // Rollup has had this since 3.27.
          info: (message) => ('info' in this ? this.info(message) : console.info(`[plugin tracefault] ${message}`)),
          warn: (message) => this.warn(message),
          remove(name) {
            const chunk = unwritten.get(name);
            if (chunk) chunk.map = null;
            else delete bundle[name];
          },
        });
      },
    },
  };
}

/** In Rollup 2, and so in Vite 3, a map is no file of the bundle: it is written later from its chunk. */
function unwrittenMaps(bundle: OutputBundle): Map<string, OutputChunk> {
  const chunks = Object.values(bundle).filter((file): file is OutputChunk => file.type === 'chunk' && !!file.map);
  return new Map(chunks.map((chunk) => [`${chunk.fileName}.map`, chunk]));
}

function outputOf(bundle: OutputBundle, unwritten: ReadonlyMap<string, OutputChunk>): Output {
  return {
    names: [...Object.keys(bundle), ...unwritten.keys()],
    read(name) {
      if (unwritten.has(name)) return JSON.stringify(unwritten.get(name)!.map);
      const file = bundle[name]!;
      return file.type === 'chunk' ? file.code : Buffer.from(file.source).toString();
    },
    mapOf(name) {
      const file = bundle[name]!;
      return file.type === 'chunk' ? file.sourcemapFileName : undefined;
    },
  };
}
