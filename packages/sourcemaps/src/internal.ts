export { mapFrames } from './frames/map-frames.ts';
export type { Lookup, Origin } from './frames/origin.ts';
export { MAX_MAP_BYTES } from './resolver/parse.ts';
export { type Bundle, bundleOrigin, readBundle } from './report/bundle.ts';
export { mapReport } from './report/map-report.ts';
export { trailingComment } from './source/comment.ts';
export { inlineMap } from './source/url.ts';
