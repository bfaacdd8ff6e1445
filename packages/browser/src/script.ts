// The build for a script element, which is also what the loader's snippet loads.
export * from './index.ts';
export { init } from './loader/arrival.ts';
