import type { Pair } from '../stamp/pairs.ts';
import { resolveTarget } from '../upload/target.ts';
import { uploadMap } from '../upload/upload.ts';
import { type EditableOutput, deleteMapsOf } from './delete-maps.ts';
import type { PluginOptions } from './options.ts';

/** A build whose scripts and maps have their final names and content. */
export interface FinishedBuild {
  pairs: Pair[];
  output: EditableOutput;
  info(message: string): void;
  warn(message: string): void;
}

/** The last step of a build. Every bundler waits for it. */
export type Finish = (build: FinishedBuild) => void | Promise<void>;

/** Uploads and deletes maps as the options ask. A failed upload fails the build, before any map is deleted. */
export function createFinish({ upload, deleteMaps, ignore }: PluginOptions): Finish {
  const target = upload ? resolveTarget(upload === true ? {} : upload) : undefined;
  return async (build) => {
    if (build.pairs.length === 0) build.warn('no script has a source map, so none got a debug id; turn source maps on');
    if (!target) return;
    for (const pair of build.pairs) await uploadMap(pair, target);
    const { length } = build.pairs;
    if (length > 0) build.info(`uploaded ${length} source ${length === 1 ? 'map' : 'maps'} to ${target.url.origin}`);
    if (deleteMaps) deleteMapsOf(build.output, build.pairs, ignore);
  };
}
