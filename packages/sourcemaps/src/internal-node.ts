export type { FrameSource } from './node/disk-lookup.ts';
export { createFrameMapper, createRawFrameMapper } from './node/frame-mapper.ts';
export { readLaunch } from './node/launch.ts';
export { createFrameNoter } from './node/raw-frames.ts';
export { rewriteStacks } from './node/rewrite-stacks.ts';
export { type AppFiles, findAppFiles } from './node/root.ts';
export { type RunningCode, readRunningCode } from './node/running-code.ts';
