export { openClickHouseStore } from './store.ts';
