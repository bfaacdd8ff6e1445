import { type FrameMapper, settings } from '@tracefault/core/internal';
import { placeFrame, showSources, type MapFramesOptions, type Placed } from '../frames/map-frames.ts';
import { Cache } from './cache.ts';
import { type FrameSource, createDiskLookup } from './disk-lookup.ts';
import { type RawFrame, createFrameNoter } from './raw-frames.ts';
import { type AppFiles, findAppFiles } from './root.ts';
import { readRunningCode } from './running-code.ts';

const createPlaces = (): Cache<Placed> => new Cache(2 ** 20, () => 0);

/** How frames are mapped in a Node process. */
export interface FrameMapperOptions extends MapFramesOptions {
  /** The folder that paths are relative to. Default: that of the nearest package.json above the main script. */
  root?: string;
}

/** Makes a function that maps one layer's raw frames from the files on disk. Nothing is read until it is called. */
export function createRawFrameMapper(source: FrameSource, options: MapFramesOptions): FrameMapper {
  const lookup = createDiskLookup(source);
  // Stacks that differ still share most of their frames.
  let places = createPlaces();
  let rules = settings.redact;
  const placeAnew = (raw: RawFrame): Placed => {
    const frame = { ...raw };
    delete frame.stamp;
    delete frame.rewritten;
    return placeFrame(frame, () => lookup(raw), options);
  };
  return (frames) => {
    // A long source line is redacted before it is cut.
    if (rules !== settings.redact) places = createPlaces();
    rules = settings.redact;
    return showSources(frames.map((raw) => places.get(JSON.stringify(raw), () => placeAnew(raw))));
  };
}

/** The same for the frames of this thread, as the engine prints them. */
export function createFrameMapper(
  options: FrameMapperOptions = {},
  files: AppFiles = findAppFiles(options.root),
): FrameMapper {
  const note = createFrameNoter(files);
  const map = createRawFrameMapper({ ...files, readRunningCode: (path) => readRunningCode(path, files.root) }, options);
  return (frames) => map(frames.map(note));
}
