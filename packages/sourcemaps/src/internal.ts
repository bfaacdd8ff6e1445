export { mapFrames, type MapFramesOptions } from './frames/map-frames.ts';
export type { Lookup, Origin } from './frames/origin.ts';
export { MAX_MAP_BYTES } from './resolver/parse.ts';
export { SourceText } from './source/text.ts';
export { type Bundle, bundleOrigin, readBundle } from './report/bundle.ts';
export { mapReport } from './report/map-report.ts';
export { sourcePath } from './report/source-path.ts';
export { trailingComment } from './source/comment.ts';
