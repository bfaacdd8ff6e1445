export { injectDirectory } from './stamp/inject.ts';
export type { Pair } from './stamp/pairs.ts';
