import { openClickHouseStore } from '../../src/store/clickhouse/index.ts';
import { storeContract } from '../store/contract/index.ts';
import { clickhouse } from './engine.ts';

storeContract(() => openClickHouseStore(clickhouse.limitedDatabase()));
