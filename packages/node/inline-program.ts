import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Plugin, build } from 'esbuild';
import type { Rolldown } from 'tsdown';

const ID = 'inline:program';
const PACKAGE = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/;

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

/** The licences of the packages that have code among these files. */
function licencesOf(files: string[]): string {
  const packages = new Map(
    files.flatMap((file) => [...file.matchAll(new RegExp(PACKAGE, 'g'))].map(([folder, name]) => [name!, folder])),
  );
  const texts = [...packages].sort().map(([name, folder]) => {
    const path = join(import.meta.dirname, folder);
    const file = readdirSync(path).find((each) => /^licen[cs]e/i.test(each));
    const { license } = JSON.parse(readFileSync(join(path, 'package.json'), 'utf8')) as { license: string };
    return `${name}\n\n${file ? readFileSync(join(path, file), 'utf8') : license}`;
  });
  return ["The program of the SDK's thread holds code of these packages.", ...texts].join('\n\n---\n\n');
}

/** Gives the program of the SDK's thread as a string: a file beside the package would not survive an app's bundler. */
export const inlineProgram: Rolldown.Plugin = {
  name: 'inline-program',
  resolveId: (id) => (id === ID ? `\0${ID}` : null),
  async load(id) {
    if (id !== `\0${ID}`) return null;
    const { outputFiles, metafile } = await build({
      absWorkingDir: import.meta.dirname,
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
    const source = licencesOf(inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([file]) => file));
    this.emitFile({ type: 'asset', fileName: 'THIRD-PARTY-LICENSES.txt', source });
    // In an object, or the build would copy the text to each place that uses it.
    return `export default { source: ${JSON.stringify(outputFiles[0]!.text)} };`;
  },
};
