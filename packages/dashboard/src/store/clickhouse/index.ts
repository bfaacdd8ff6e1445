export { joinClickHouseStore, openClickHouseStore } from './store.ts';
export { openTarget } from './target/open.ts';
