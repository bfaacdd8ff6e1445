import { triageJobs } from '../triage-jobs.ts';
import { clickhouse } from './engine.ts';

triageJobs(() => ['--store', clickhouse.database()]);
