import { everydayJobs } from '../../packages/dashboard/test/everyday-jobs.ts';

everydayJobs(() => []);
