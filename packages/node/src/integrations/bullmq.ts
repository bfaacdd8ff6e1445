import { read, readText, safely } from '@tracefault/core/internal';
import type { Hooks, Integration, Operation } from '../integration/index.ts';
import { endWith } from './calls.ts';
import { processing, sending } from './messaging.ts';

interface JobOptions {
  attempts?: number;
  repeat?: object;
  /** BullMQ's own place for a trace's headers, as JSON. */
  telemetry?: { metadata?: string; omitContext?: boolean };
}

interface Job {
  id?: string;
  name: string;
  opts: JobOptions;
  attemptsMade: number;
  attemptsStarted?: number;
  finishedOn?: number;
}

interface Queue {
  name: string;
  /** With `telemetry`, BullMQ makes its own spans. */
  opts: { telemetry?: object };
}

/** What a processor throws to put its job back, which is no failure. */
function isSignal(error: unknown): boolean {
  const isRateLimit = readText(error, 'message') === 'bullmq:rateLimitExceeded';
  return isRateLimit || /^(Delayed|Waiting|WaitingChildren)Error$/.test(readText(error, 'name') ?? '');
}

const running = new WeakMap<Job, Operation | undefined>();

/** A job's operation lasts until its listeners have run, so that an error which they capture is the same one. */
function patchWorker({ Worker }: { Worker: { prototype: object } }, hooks: Hooks): void {
  hooks.around(Worker.prototype, 'processJob', (worker: Queue, [job]: [Job], proceed) => {
    // Version 4 counts an attempt as it begins.
    const attempt = job.attemptsMade + Number(job.attemptsStarted !== undefined);
    const more = { 'messaging.message.id': job.id, 'job.name': job.name, 'job.attempt': attempt };
    return hooks.withOperation(
      {
        ...processing('bullmq', worker.name, more),
        kind: 'job',
        headers: safely(() => JSON.parse(job.opts.telemetry!.metadata!) as object),
        hasSpan: !worker.opts.telemetry,
        statusOf: (error) => (isSignal(error) ? 200 : 500),
        willRetry: (error) =>
          attempt < (job.opts.attempts ?? 0) && read(error, 'name') !== 'UnrecoverableError' && !job.finishedOn,
      },
      () => {
        running.set(job, hooks.currentOperation());
        return proceed();
      },
    );
  });
}

/** Only once a job has been moved is it known whether it gets another attempt. */
function patchJob({ Job }: { Job: { prototype: object } }, hooks: Hooks): void {
  hooks.around(Job.prototype, 'moveToFailed', (job: Job, [error]: [unknown], proceed) => {
    const operation = running.get(job);
    return operation ? endWith({ end: () => operation.fail(error) }, proceed) : proceed();
  });
}

/** The options of a job with the trace's headers. Every run of a job that repeats would be on the one trace. */
function withHeaders(options: JobOptions | undefined, headers: object): JobOptions | undefined {
  const isLeftAlone = Object.keys(headers).length === 0 || options?.repeat || options?.telemetry;
  return isLeftAlone ? options : { ...options, telemetry: { metadata: JSON.stringify(headers) } };
}

function patchQueue({ Queue }: { Queue: { prototype: object } }, hooks: Hooks): void {
  function watch<Args extends unknown[]>(method: string, addHeaders: (args: Args, headers: object) => void): void {
    hooks.around(Queue.prototype, method, (queue: Queue, args: Args, proceed) => {
      if (queue.opts.telemetry) return proceed();
      const step = hooks.startStep(sending('bullmq', queue.name));
      addHeaders(args, step.headers());
      return endWith(step, proceed);
    });
  }
  watch('add', (args: [string, unknown, JobOptions?], headers) => (args[2] = withHeaders(args[2], headers)));
  watch('addBulk', (args: [{ opts?: JobOptions }[]], headers) => {
    args[0] = args[0].map((job) => ({ ...job, opts: withHeaders(job.opts, headers) }));
  });
}

interface Flow {
  queueName: string;
  opts?: JobOptions;
  children?: Flow[];
}

function patchFlows({ FlowProducer }: { FlowProducer: { prototype: object } }, hooks: Hooks): void {
  const traced = (flow: Flow, headers: object): Flow => ({
    ...flow,
    opts: withHeaders(flow.opts, headers),
    ...(flow.children && { children: flow.children.map((child) => traced(child, headers)) }),
  });
  for (const method of ['add', 'addBulk']) {
    hooks.around(FlowProducer.prototype, method, (producer: Queue, args: [Flow | Flow[]], proceed) => {
      const [given] = args;
      if (producer.opts.telemetry) return proceed();
      const step = hooks.startStep(sending('bullmq', [given].flat()[0]!.queueName));
      args[0] = Array.isArray(given)
        ? given.map((flow) => traced(flow, step.headers()))
        : traced(given, step.headers());
      return endWith(step, proceed);
    });
  }
}

/** BullMQ. */
export const bullmq: Integration = {
  name: 'bullmq',
  packages: [
    {
      name: 'bullmq',
      files: {
        'dist/cjs/classes/worker.js': patchWorker,
        'dist/cjs/classes/job.js': patchJob,
        'dist/cjs/classes/queue.js': patchQueue,
        'dist/cjs/classes/flow-producer.js': patchFlows,
      },
    },
  ],
};
