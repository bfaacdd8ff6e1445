import type { Compilation, Compiler } from 'webpack';
import { stampOutput } from '../stamp/output.ts';
import { stampPairs, type Output } from '../stamp/pairs.ts';
import { STAMP_VERSION } from '../stamp/registration.ts';
import type { Finish } from './finish.ts';
import type { PluginOptions } from './options.ts';

const name = 'tracefault';

/** Hooks into a webpack compiler. */
export function applyToWebpack(compiler: Compiler, { ignore }: PluginOptions, finish: Finish): void {
  const { Compilation, WebpackError, javascript, sources } = compiler.webpack;
  compiler.hooks.thisCompilation.tap(name, (compilation) => {
    const { chunkHash } = javascript.JavascriptModulesPlugin.getCompilationHooks(compilation);
    chunkHash.tap(name, (_chunk, hash) => void hash.update(STAMP_VERSION));

    // Once the maps exist, and before integrity and real content hashes are computed.
    compilation.hooks.processAssets.tap({ name, stage: Compilation.PROCESS_ASSETS_STAGE_DEV_TOOLING + 1 }, () => {
      for (const [file, text] of stampOutput(outputOf(compilation), ignore).changes) {
        compilation.updateAsset(file, new sources.RawSource(text));
      }
    });

    // Those hashes rename and edit the files, so the pairs are read again.
    compilation.hooks.processAssets.tapPromise({ name, stage: Compilation.PROCESS_ASSETS_STAGE_REPORT }, async () => {
      const warn = (message: string): void => void compilation.warnings.push(new WebpackError(`${name}: ${message}`));
      await finish({
        pairs: stampPairs(outputOf(compilation), ignore),
        info: (message) => compiler.getInfrastructureLogger(name).info(message),
        warn,
        remove: (file) => compilation.deleteAsset(file),
      });
    });
  });
}

function outputOf(compilation: Compilation): Output {
  return {
    names: compilation.getAssets().flatMap((asset) => (asset.info.hotModuleReplacement ? [] : [asset.name])),
    read: (file) => compilation.getAsset(file)!.source.source().toString(),
    mapOf: (file) => [compilation.getAsset(file)!.info.related?.sourceMap].flat()[0],
  };
}
