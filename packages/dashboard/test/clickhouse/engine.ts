import { afterAll, onTestFinished } from 'vitest';
import { startClickHouse } from '../../../../e2e/support/clickhouse.ts';
import { openDatabase } from '../../src/store/clickhouse/database/open.ts';
import { openClickHouseStore } from '../../src/store/clickhouse/index.ts';

/** The ClickHouse of the test file that imports this. */
export const clickhouse = await startClickHouse();
afterAll(() => clickhouse.close());

function closing(opened) {
  onTestFinished(() => opened.close());
  return opened;
}

/** A store that lasts for one test. */
export const open = async (url = clickhouse.database(), options = {}) =>
  closing(await openClickHouseStore(url, options));

/** Plain SQL on a store's database, for one test. */
export const inside = async (url) => closing(await openDatabase(url));
