export { mapFrames, type MapFramesOptions } from './frames/map-frames.ts';
export type { Lookup, Origin } from './frames/origin.ts';
export { MAX_MAP_BYTES } from './resolver/parse.ts';
export { SourceText } from './source/text.ts';
