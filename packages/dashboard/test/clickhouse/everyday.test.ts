import { everydayJobs } from '../everyday-jobs.ts';
import { clickhouse } from './engine.ts';

everydayJobs(() => ['--store', clickhouse.database()]);
