import { join } from 'node:path';
import { type Plugin, build } from 'esbuild';
import type { Rolldown } from 'tsdown';

const ID = 'inline:program';
const root = join(import.meta.dirname, '..');

/** Modules that are reachable by import, and that the thread never calls. */
const withoutUnused: Plugin = {
  name: 'without-unused',
  setup(plugin) {
    plugin.onResolve({ filter: /^(#lazy\/support|kerberos|supports-color)$/ }, ({ path }) => ({
      path,
      namespace: 'unused',
    }));
    plugin.onLoad({ filter: /^/, namespace: 'unused' }, () => ({ contents: 'module.exports = {};' }));
  },
};

/** One other character would make the engine keep the whole text at two bytes each. esbuild leaves those in patterns. */
function toAscii(code: string): string {
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The files that have code in the program. */
export const programFiles: string[] = [];

/** Gives the program of the SDK's thread as a string: a file beside the package would not survive an app's bundler. */
export const inlineProgram: Rolldown.Plugin = {
  name: 'inline-program',
  resolveId: (id) => (id === ID ? `\0${ID}` : null),
  async load(id) {
    if (id !== `\0${ID}`) return null;
    const { outputFiles, metafile } = await build({
      absWorkingDir: root,
      entryPoints: ['src/thread/program.ts'],
      bundle: true,
      platform: 'node',
      target: 'node20',
      mainFields: ['module', 'main'],
      format: 'iife',
      globalName: 'program',
      banner: { js: '(function (require) {' },
      footer: { js: 'return program; })' },
      // Every process reads and copies it as it starts.
      minify: true,
      legalComments: 'none',
      plugins: [withoutUnused],
      metafile: true,
      write: false,
    });
    const inputs = Object.entries(Object.values(metafile.outputs)[0]!.inputs);
    programFiles.push(...inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => join(root, file)));
    // In an object, or the build would copy the text to each place that uses it.
    return `export default { source: ${JSON.stringify(toAscii(outputFiles[0]!.text))} };`;
  },
};
