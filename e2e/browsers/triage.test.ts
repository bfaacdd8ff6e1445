import { triageJobs } from '../../packages/dashboard/test/triage-jobs.ts';

triageJobs(() => []);
