import type { Pair } from '../stamp/pairs.ts';

/** A build whose scripts and maps have their final names and content. */
export interface FinishedBuild {
  pairs: Pair[];
  warn(message: string): void;
}

/** The last step of a build. Every bundler waits for it. */
export type Finish = (build: FinishedBuild) => void | Promise<void>;

/** Says so when a build had nothing to stamp. */
export const finish: Finish = (build) => {
  if (build.pairs.length === 0) build.warn('no script has a source map, so none got a debug id; turn source maps on');
};
