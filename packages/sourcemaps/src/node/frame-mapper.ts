import type { Frame } from '@tracefault/core';
import { mapFrames, type MapFramesOptions } from '../frames/map-frames.ts';
import type { Lookup } from '../frames/origin.ts';
import { createDiskLookup } from './disk-lookup.ts';
import { toPath } from './paths.ts';
import { findRoot, mainScript, realFolder } from './root.ts';

/** How frames are mapped in a Node process. */
export interface FrameMapperOptions extends MapFramesOptions {
  /** The folder that paths are relative to. Default: that of the nearest package.json above the main script. */
  root?: string;
}

/** Makes a function that maps one layer's frames from the files on disk. Nothing is read until it is called. */
export function createFrameMapper(options: FrameMapperOptions = {}): (frames: readonly Frame[]) => Frame[] {
  const cwd = workingDirectory();
  let lookup: Lookup | undefined;
  return (frames) => {
    if (!lookup) {
      const main = mainScript();
      const { root = findRoot(main, cwd) } = options;
      lookup = createDiskLookup(realFolder(toPath(root, cwd) ?? toPath(`${cwd}/${root}`, cwd) ?? cwd), main);
    }
    return mapFrames(frames, lookup, options);
  };
}

function workingDirectory(): string {
  try {
    return process.cwd();
  } catch {
    // It has been deleted, as an old release's folder may be.
    return '/';
  }
}
