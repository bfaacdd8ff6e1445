export { breadcrumb, capture, init, setContext } from './loader/module.ts';
