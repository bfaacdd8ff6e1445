import type { Frame } from '@tracefault/core';
import { settings } from '@tracefault/core/internal';
import { placeFrame, showSources, type MapFramesOptions, type Placed } from '../frames/map-frames.ts';
import type { Lookup } from '../frames/origin.ts';
import { Cache } from './cache.ts';
import { createDiskLookup } from './disk-lookup.ts';
import { readLaunch } from './launch.ts';
import { toPath } from './paths.ts';
import { findRoot, mainScript, realFolder } from './root.ts';

const createPlaces = (): Cache<Placed> => new Cache(2 ** 20, () => 0);

/** How frames are mapped in a Node process. */
export interface FrameMapperOptions extends MapFramesOptions {
  /** The folder that paths are relative to. Default: that of the nearest package.json above the main script. */
  root?: string;
}

/** Makes a function that maps one layer's frames from the files on disk. Nothing is read until it is called. */
export function createFrameMapper(options: FrameMapperOptions = {}): (frames: readonly Frame[]) => Frame[] {
  const { cwd } = readLaunch();
  // Stacks that differ still share most of their frames.
  let places = createPlaces();
  let rules = settings.redact;
  let lookup: Lookup | undefined;
  return (frames) => {
    if (!lookup) {
      const main = mainScript();
      const { root = findRoot(main, cwd) } = options;
      lookup = createDiskLookup(realFolder(toPath(root, cwd) ?? toPath(`${cwd}/${root}`, cwd) ?? cwd), main);
    }
    // A long source line is redacted before it is cut.
    if (rules !== settings.redact) places = createPlaces();
    rules = settings.redact;
    const place = (frame: Frame): Placed =>
      places.get(JSON.stringify(frame), () => placeFrame(frame, lookup!, options));
    return showSources(frames.map(place));
  };
}
