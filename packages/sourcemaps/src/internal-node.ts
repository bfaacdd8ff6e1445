export { createFrameMapper } from './node/frame-mapper.ts';
export { rewriteStacks } from './node/rewrite-stacks.ts';
export { readLaunch } from './node/launch.ts';
