export { capture, init } from './loader/module.ts';
