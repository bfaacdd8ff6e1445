import type { BuildOptions, OutputFile, PluginBuild } from 'esbuild';
import { dirname, relative, resolve, sep } from 'node:path';
import { stampFiles } from '../stamp/disk.ts';
import { stampOutput } from '../stamp/output.ts';
import { STAMP_VERSION } from '../stamp/registration.ts';
import { type EditableOutput, outputOnDisk } from './delete-maps.ts';
import type { Finish } from './finish.ts';
import type { PluginOptions } from './options.ts';

/** Asks for the list of outputs, and puts the stamp's version where content hashes cover it. */
export function configureEsbuild(options: BuildOptions): void {
  options.metafile = true;
  const mark = `/* ${STAMP_VERSION} */`;
  // The object is the caller's own, and may come again.
  if (options.sourcemap && !options.footer?.js?.includes(mark))
    options.footer = { ...options.footer, js: [options.footer?.js, mark].filter(Boolean).join('\n') };
}

/** Stamps what an esbuild build has written, or is about to return. */
export function setUpEsbuild(
  build: Pick<PluginBuild, 'initialOptions' | 'onEnd'>,
  { ignore }: PluginOptions,
  finish: Finish,
): void {
  const { absWorkingDir = process.cwd(), outdir, outfile, write, logLevel = 'info' } = build.initialOptions;
  const root = resolve(absWorkingDir, outdir ?? dirname(outfile ?? '.'));
  const nameOf = (path: string): string => relative(root, resolve(absWorkingDir, path)).replaceAll(sep, '/');

  // esbuild takes only warnings and errors from a plugin, and may be writing the bundle to standard output.
  function info(message: string): void {
    if (['info', 'debug', 'verbose'].includes(logLevel)) console.error(`tracefault: ${message}`);
  }

  function outputInMemory(outputFiles: OutputFile[]): EditableOutput {
    const files = new Map(outputFiles.map((file) => [nameOf(file.path), file]));
    return {
      names: [...files.keys()],
      read: (name) => files.get(name)!.text,
      write(name, text) {
        files.get(name)!.contents = Buffer.from(text);
      },
      remove: (name) => void outputFiles.splice(outputFiles.indexOf(files.get(name)!), 1),
    };
  }

  build.onEnd(async ({ errors, metafile, outputFiles = [] }) => {
    if (errors.length > 0 || !metafile) return undefined;
    const paths = new Map(Object.keys(metafile.outputs).map((path) => [nameOf(path), path]));
    const isOnDisk = write !== false && (outdir ?? outfile) !== undefined;
    const files = isOnDisk ? outputOnDisk(root, [...paths.keys()]) : outputInMemory(outputFiles);
    const noteSize = (name: string, text: string): void => {
      const listed = metafile.outputs[paths.get(name)!];
      if (listed) listed.bytes = Buffer.byteLength(text);
    };
    const output: EditableOutput = {
      ...files,
      write(name, text) {
        files.write(name, text);
        noteSize(name, text);
      },
      remove(name) {
        files.remove(name);
        delete metafile.outputs[paths.get(name)!];
      },
    };
    const { pairs, changes } = isOnDisk ? stampFiles(root, files.names, ignore) : stampOutput(files, ignore);
    for (const [name, text] of changes) {
      if (isOnDisk) noteSize(name, text);
      else output.write(name, text);
    }
    const warnings: { text: string }[] = [];
    await finish({ pairs, output, info, warn: (text) => warnings.push({ text }) });
    return { warnings };
  });
}
