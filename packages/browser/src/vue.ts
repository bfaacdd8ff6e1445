export { tracefault } from './frameworks/vue.ts';
