import type { Hooks, Integration } from '../integration/index.ts';
import { processing } from './messaging.ts';

interface Job {
  id: string;
  name: string;
  opts: { attempts?: number };
  attemptsMade: number;
}

function patchQueue({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.around(prototype, 'processJob', ({ name }: { name: string }, [job]: [Job?], proceed) => {
    if (!job) return proceed();
    const attempt = job.attemptsMade + 1;
    const more = { 'messaging.message.id': job.id, 'job.name': job.name, 'job.attempt': attempt };
    const willRetry = (): boolean => attempt < (job.opts.attempts ?? 0);
    return hooks.withOperation({ ...processing('bull', name, more), kind: 'job', willRetry }, proceed);
  });
}

function patchJob({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.before(prototype, 'moveToFailed', (_, [error]: [unknown]) => {
    // An app can also call this by itself, with a mere reason.
    if (error instanceof Error) hooks.currentOperation()?.fail(error);
  });
}

/** Bull, the forerunner of BullMQ. Its jobs have no place for a trace. */
export const bull: Integration = {
  name: 'bull',
  packages: [{ name: 'bull', files: { 'lib/queue.js': patchQueue, 'lib/job.js': patchJob } }],
};
