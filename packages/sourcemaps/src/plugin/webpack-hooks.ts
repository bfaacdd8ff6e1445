import type { Compilation, Compiler } from 'webpack';
import { stampOutput } from '../stamp/output.ts';
import type { Pair } from '../stamp/pairs.ts';
import { STAMP_VERSION } from '../stamp/registration.ts';
import type { EditableOutput } from './delete-maps.ts';
import type { Finish } from './finish.ts';
import type { PluginOptions } from './options.ts';

const name = 'tracefault';

/** Hooks into a webpack compiler. */
export function applyToWebpack(compiler: Compiler, { ignore }: PluginOptions, finish: Finish): void {
  const { Compilation, WebpackError, javascript } = compiler.webpack;
  compiler.hooks.thisCompilation.tap(name, (compilation) => {
    const { chunkHash } = javascript.JavascriptModulesPlugin.getCompilationHooks(compilation);
    chunkHash.tap(name, (_chunk, hash) => void hash.update(STAMP_VERSION));

    const stamp = (): Pair[] => {
      const output = outputOf(compilation);
      const { pairs, changes } = stampOutput(output, ignore);
      for (const [file, text] of changes) output.write(file, text);
      return pairs;
    };
    // Once the maps exist, and before integrity and real content hashes are computed.
    compilation.hooks.processAssets.tap({ name, stage: Compilation.PROCESS_ASSETS_STAGE_DEV_TOOLING + 1 }, stamp);

    // Those hashes rename and edit the files, and a service worker is only added after them.
    compilation.hooks.processAssets.tapPromise({ name, stage: Compilation.PROCESS_ASSETS_STAGE_REPORT }, async () => {
      const warn = (message: string): void => void compilation.warnings.push(new WebpackError(`${name}: ${message}`));
      await finish({
        pairs: stamp(),
        output: outputOf(compilation),
        info: (message) => compiler.getInfrastructureLogger(name).info(message),
        warn,
      });
    });
  });
}

function outputOf(compilation: Compilation): EditableOutput {
  const { RawSource } = compilation.compiler.webpack.sources;
  return {
    names: compilation.getAssets().flatMap((asset) => (asset.info.hotModuleReplacement ? [] : [asset.name])),
    read: (file) => compilation.getAsset(file)!.source.source().toString(),
    write: (file, text) => compilation.updateAsset(file, new RawSource(text)),
    remove: (file) => compilation.deleteAsset(file),
    mapOf: (file) => [compilation.getAsset(file)!.info.related?.sourceMap].flat()[0],
  };
}
