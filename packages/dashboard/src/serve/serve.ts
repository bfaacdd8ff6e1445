import { randomBytes } from 'node:crypto';
import { Invalid, wrap } from '@tracefault/core';
import { Gate } from '../access/gate.ts';
import { isLoopback, type Access } from '../access/origins.ts';
import { HealthMonitor } from '../api/health.ts';
import type { ErrorEvent } from '../events/batch.ts';
import { NotKept } from '../receiver/errors.ts';
import { createExports } from '../receiver/exports.ts';
import { listenOnPorts, type Listeners, type Ports } from '../receiver/ports.ts';
import type { Retention } from '../store/store.ts';
import type { FormatName } from '../webhook/formats.ts';
import { createApp } from './app.ts';
import { repeat } from './repeat.ts';
import type { ThreadOptions } from './roles/role.ts';
import { startThreads, type Threads } from './threads.ts';

/** Everything that `tracefault serve` can be told. */
export interface ServeOptions extends Ports, Omit<ThreadOptions, 'prints'> {
  /** The folder of the built pages, and the built `worker.ts`. */
  pages: string;
  worker: string;
  access: Access;
  /** Whether anyone may send events, although there is a token. */
  openIngest: boolean;
  retention: Retention;
  webhook?: URL;
  webhookFormat?: FormatName;
  alertEnvironments?: string[];
  traceUrl?: string;
  sourceUrl?: string;
  /** Hears of each record of an error once it is durable. */
  onStored?: (event: ErrorEvent) => void;
  onProblem: (error: Error) => void;
}

/** A dashboard that is running. Closing it finishes the requests in hand. */
export interface Server extends Listeners {
  /** Rejects if it cannot go on. */
  failed: Promise<never>;
}

function checkAccess({ host, access: { token, ingestKey }, openIngest }: ServeOptions): void {
  if (token === undefined && !isLoopback(host)) {
    throw new Invalid(`other machines can reach ${host}, so set TRACEFAULT_TOKEN to a long random secret`);
  }
  if (token !== undefined && token === ingestKey) {
    throw new Invalid('TRACEFAULT_INGEST_KEY must differ from TRACEFAULT_TOKEN, because browsers expose it');
  }
  if (openIngest && ingestKey !== undefined) {
    throw new Invalid(
      '--open-ingest lets anyone send, and TRACEFAULT_INGEST_KEY asks for a key; leave one of them out',
    );
  }
}

/** With a token, senders need a key. Unless one is given, the store keeps one. */
async function withIngestKey({ access, openIngest }: ServeOptions, { owner }: Threads): Promise<Access> {
  if (access.token === undefined || access.ingestKey !== undefined || openIngest) return access;
  return { ...access, ingestKey: await owner.remote.keepIngestKey(randomBytes(24).toString('hex')) };
}

async function listen(options: ServeOptions, threads: Threads, health: HealthMonitor): Promise<Listeners> {
  const { owner, ingest, api } = threads;
  const access = await withIngestKey(options, threads);
  const gate = new Gate(access, {
    endSession: owner.remote.endSession,
    hasSessionEnded: (id) => api.run((thread) => thread.hasSessionEnded(id)),
  });
  const exports = createExports({
    async decode(...request) {
      const outcome = await ingest
        .run((thread) => thread.decode(...request))
        .catch((error: unknown) => {
          if (error instanceof NotKept) health.note('writing', error.cause);
          throw error;
        });
      if (outcome.hasKept) health.note('writing');
      return outcome;
    },
    authorize: (authorization, address) => gate.checkSender(authorization, address),
    onProblem: options.onProblem,
  });
  return listenOnPorts(createApp({ ...options, access, gate, health, exports, threads }), exports, options);
}

/** Runs retention and the webhook until the result is called. */
async function startUpkeep(
  { retention, webhook, onProblem }: ServeOptions,
  { owner, alerts }: Threads,
  health: HealthMonitor,
): Promise<() => Promise<void>> {
  const { expireMs } = await owner.remote.readPace();
  const stopExpiring = repeat(
    async (stopping) => {
      await health.watch('retention', owner.remote.expire(retention, Date.now())).catch((error: unknown) => {
        if (!stopping.aborted) throw error;
      });
      return expireMs;
    },
    (error) => onProblem(wrap(error, 'retention has failed')),
  );
  const stopAnnouncing =
    webhook &&
    repeat(
      () => alerts.run((thread) => thread.announce()),
      (error) => {
        health.note('alerts', error);
        onProblem(wrap(error, 'cannot call the webhook'));
      },
    );
  return async () => {
    // Retention can take minutes, and closing the store cuts it short.
    void stopExpiring();
    if (stopAnnouncing) await Promise.all([stopAnnouncing(), alerts.run((thread) => thread.stop())]);
  };
}

/** Opens the store, listens, and starts retention and the webhook. */
export async function startServer(options: ServeOptions): Promise<Server> {
  const { data, store, cluster, maxNewIssues, allFailures, onStored, onProblem } = options;
  checkAccess(options);
  const threads = await startThreads(
    options.worker,
    { data, store, cluster, maxNewIssues, allFailures, prints: !!onStored },
    {
      report: (problem) => onProblem(new Error(problem)),
      noteAlerts: (problem) => health.note('alerts', problem === undefined ? undefined : new Error(problem)),
      print: (events) => events.forEach((event) => onStored!(event)),
      alertOptions: () => ({
        webhook: options.webhook!.href,
        format: options.webhookFormat,
        environments: options.alertEnvironments,
        dashboardUrl: options.access.publicUrl?.href ?? listener.url,
      }),
    },
  );
  const health = new HealthMonitor(threads.owner.remote, onProblem);
  const listener = await listen(options, threads, health).catch(async (error: unknown) => {
    await threads.close();
    throw error;
  });
  const stopUpkeep = await startUpkeep(options, threads, health);

  return {
    ...listener,
    failed: threads.owner.ended.then((cause) => Promise.reject(wrap(cause, "the store's thread has ended"))),
    async close() {
      await Promise.all([listener.close(), stopUpkeep()]);
      await threads.close();
    },
  };
}
