import type { OutputBundle, OutputChunk, Plugin, PluginContext } from 'rollup';
import { stampOutput } from '../stamp/output.ts';
import { STAMP_VERSION } from '../stamp/registration.ts';
import type { EditableOutput } from './delete-maps.ts';
import type { Finish, FinishedBuild } from './finish.ts';
import { listChanges, stampLateFiles } from './late-files.ts';
import type { PluginOptions } from './options.ts';

const REACT_ENTRY = /@tracefault[\\/]browser[\\/]dist[\\/]react\.js$/;

/** A stamp follows from the content that is hashed, so a hash only has to know that there will be one. */
export const augmentChunkHash = (): string => STAMP_VERSION;

/** The hooks for Rollup and Vite. */
export function rollupHooks(
  { ignore, upload }: PluginOptions,
  finish: Finish,
): Pick<Plugin, 'augmentChunkHash' | 'generateBundle' | 'writeBundle' | 'closeBundle' | 'onLog'> {
  /** What each output folder held when its bundle had been written. */
  const written = new Map<string, Map<string, number>>();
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
        const output = outputOf(bundle, unwritten);
        const { pairs, changes } = stampOutput(output, ignore);
        for (const [name, text] of changes) output.write(name, text);
        for (const { name, map } of pairs) {
          const file = bundle[name]!;
          if (file.type === 'chunk' && file.map) file.map = Object.assign(file.map, JSON.parse(map) as object);
        }
        await finish({ pairs, output, ...logOf(this) });
      },
    },
    writeBundle: {
      order: 'pre',
      handler({ dir }) {
        if (upload && dir) written.set(dir, listChanges(dir));
      },
    },
    closeBundle: {
      order: 'post',
      sequential: true,
      async handler() {
        const folders = [...written];
        written.clear();
        for (const [folder, before] of folders) {
          const late = stampLateFiles(folder, before, ignore);
          if (late.pairs.length > 0) await finish({ ...late, ...logOf(this) });
        }
      },
    },
  };
}

function logOf(context: PluginContext): Pick<FinishedBuild, 'info' | 'warn'> {
  return {
    // Rollup has had this since 3.27.
    info: (message) => ('info' in context ? context.info(message) : console.info(`[plugin tracefault] ${message}`)),
    warn: (message) => context.warn(message),
  };
}

/** In Rollup 2, and so in Vite 3, a map is no file of the bundle: it is written later from its chunk. */
function unwrittenMaps(bundle: OutputBundle): Map<string, OutputChunk> {
  const chunks = Object.values(bundle).filter((file): file is OutputChunk => file.type === 'chunk' && !!file.map);
  return new Map(chunks.map((chunk) => [`${chunk.fileName}.map`, chunk]));
}

function outputOf(bundle: OutputBundle, unwritten: ReadonlyMap<string, OutputChunk>): EditableOutput {
  return {
    names: [...Object.keys(bundle), ...unwritten.keys()],
    read(name) {
      if (unwritten.has(name)) return JSON.stringify(unwritten.get(name)!.map);
      const file = bundle[name]!;
      return file.type === 'chunk' ? file.code : Buffer.from(file.source).toString();
    },
    write(name, text) {
      const file = bundle[name];
      if (file?.type === 'asset') file.source = text;
      else if (file) file.code = text;
    },
    remove(name) {
      const chunk = unwritten.get(name);
      if (chunk) chunk.map = null;
      else delete bundle[name];
    },
    mapOf(name) {
      const file = bundle[name]!;
      return file.type === 'chunk' ? file.sourcemapFileName : undefined;
    },
  };
}
