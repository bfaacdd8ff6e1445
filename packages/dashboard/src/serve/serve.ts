import { Invalid, wrap } from '@tracefault/core';
import { Gate } from '../access/gate.ts';
import { isLoopback, type Access } from '../access/origins.ts';
import { HealthMonitor } from '../api/health.ts';
import type { ReadOptions } from '../events/records.ts';
import { createGrouper } from '../ingest/grouper.ts';
import { withMerges } from '../merges/merged-store.ts';
import { Remapper } from '../ingest/remapper.ts';
import { createSink, type SinkOptions } from '../ingest/sink.ts';
import { UploadedMaps } from '../maps/uploaded-maps.ts';
import { createExports } from '../receiver/exports.ts';
import { listenOnPorts, type Listeners, type Ports } from '../receiver/ports.ts';
import type { Retention } from '../store/store.ts';
import { createAnnouncer } from '../webhook/announcer.ts';
import type { FormatName } from '../webhook/formats.ts';
import { createApp } from './app.ts';
import { openStore, type StoreChoice } from './open-store.ts';
import { repeat } from './repeat.ts';

/** Everything that `tracefault serve` can be told. */
export interface ServeOptions extends Ports, StoreChoice, SinkOptions, ReadOptions {
  pages: string;
  access: Access;
  retention: Retention;
  webhook?: URL;
  webhookFormat?: FormatName;
  alertEnvironments?: string[];
  traceUrl?: string;
  sourceUrl?: string;
  onProblem: (error: Error) => void;
}

/** Opens the store, listens, and starts retention and the webhook. Closing finishes the requests in hand. */
export async function startServer(options: ServeOptions): Promise<Listeners> {
  const { access, retention, webhook, onProblem } = options;
  checkAccess(options);
  const store = await openStore(options);
  const maps = new UploadedMaps(store);
  const group = createGrouper(store);
  const remapper = new Remapper(store, maps, group, onProblem);
  const health = new HealthMonitor(store, onProblem);
  const keep = createSink(store, maps, group, options);
  const gate = new Gate(access);
  const exports = createExports({
    sink: (batch) => health.watch('writing', keep(batch)),
    authorize: (authorization, address) => gate.checkSender(authorization, address),
    allFailures: options.allFailures,
    onProblem,
  });
  const app = createApp({ ...options, store, maps, remapper, gate, health, exports });
  const listener = await listenOnPorts(app, exports, options).catch(async (error: unknown) => {
    await store.close();
    throw error;
  });

  async function expire(stopping: AbortSignal): Promise<number> {
    await health.watch('retention', store.expire(retention, Date.now())).catch((error: unknown) => {
      if (!stopping.aborted) throw error;
    });
    return store.pace.expireMs;
  }
  const stopExpiring = repeat(expire, (error) => onProblem(wrap(error, 'retention has failed')));
  const dashboardUrl = access.publicUrl?.href ?? listener.url;
  const announce =
    webhook &&
    createAnnouncer(withMerges(store), {
      webhook,
      format: options.webhookFormat,
      environments: options.alertEnvironments,
      dashboardUrl,
      onProblem,
      onOutcome: (error) => health.note('alerts', error),
    });
  const stopAnnouncing =
    announce &&
    repeat(announce, (error) => {
      health.note('alerts', error);
      onProblem(wrap(error, 'cannot call the webhook'));
    });

  return {
    ...listener,
    async close() {
      const expired = stopExpiring();
      await Promise.all([listener.close(), stopAnnouncing?.()]);
      await remapper.close();
      // Retention can take minutes, and closing the store cuts it short.
      await Promise.all([store.close(), expired]);
    },
  };
}

function checkAccess({ host, access: { token, ingestKey } }: ServeOptions): void {
  if (token === undefined && !isLoopback(host)) {
    throw new Invalid(`other machines can reach ${host}, so set TRACEFAULT_TOKEN to a long random secret`);
  }
  if (token !== undefined && token === ingestKey) {
    throw new Invalid('TRACEFAULT_INGEST_KEY must differ from TRACEFAULT_TOKEN, because browsers expose it');
  }
}
