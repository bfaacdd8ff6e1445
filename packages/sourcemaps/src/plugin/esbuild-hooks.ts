import type { BuildOptions, OutputFile, PluginBuild } from 'esbuild';
import { rmSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { stampFiles } from '../stamp/disk.ts';
import { stampOutput } from '../stamp/output.ts';
import { STAMP_VERSION } from '../stamp/registration.ts';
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

  function stampInMemory(outputFiles: OutputFile[]): ReturnType<typeof stampOutput> {
    const files = new Map(outputFiles.map((file) => [nameOf(file.path), file]));
    const stamped = stampOutput({ names: [...files.keys()], read: (name) => files.get(name)!.text }, ignore);
    for (const [name, text] of stamped.changes) files.get(name)!.contents = Buffer.from(text);
    return stamped;
  }

  build.onEnd(async ({ errors, metafile, outputFiles = [] }) => {
    if (errors.length > 0 || !metafile) return undefined;
    const outputs = new Map(Object.entries(metafile.outputs).map(([path, output]) => [nameOf(path), output]));
    const isOnDisk = write !== false && (outdir ?? outfile) !== undefined;
    const { pairs, changes } = isOnDisk ? stampFiles(root, [...outputs.keys()], ignore) : stampInMemory(outputFiles);
    for (const [name, output] of outputs) {
      if (changes.has(name)) output.bytes = Buffer.byteLength(changes.get(name)!);
    }
    const warnings: { text: string }[] = [];
    const remove = (name: string): void => {
      if (isOnDisk) rmSync(resolve(root, name), { force: true });
      const at = outputFiles.findIndex(({ path }) => nameOf(path) === name);
      if (at >= 0) outputFiles.splice(at, 1);
      for (const path of Object.keys(metafile.outputs)) if (nameOf(path) === name) delete metafile.outputs[path];
    };
    await finish({ pairs, info, warn: (text) => warnings.push({ text }), remove });
    return { warnings };
  });
}
