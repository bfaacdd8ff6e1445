import { afterAll } from 'vitest';
import { startClickHouse } from '../../../../e2e/support/clickhouse.ts';
import { openClickHouseStore } from '../../src/store/clickhouse/index.ts';
import { storeContract } from '../store/contract/index.ts';

const clickhouse = await startClickHouse();
afterAll(() => clickhouse.close());

storeContract(() => openClickHouseStore(clickhouse.database()));
