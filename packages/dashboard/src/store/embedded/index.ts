export { joinEmbeddedStore, openEmbeddedStore, type Writer } from './store.ts';
