import { isMainThread } from 'node:worker_threads';
import { randomHex } from '@tracefault/otel/internal';
import { findAppFiles } from '@tracefault/sourcemaps/internal/node';
import type { Config } from '../config/config.ts';
import type { ThreadSetup, WatchSetup } from '../protocol/messages.ts';
import { findSpoolPlace } from '../spool/folder.ts';
import { ownerName } from '../spool/owners.ts';

const SPOOL_BYTES = 64 * 2 ** 20;

/** What the SDK's thread needs of the configuration. An SDK that `joins` the app's provider sends errors only to an endpoint that the user has named. */
export function resolveThreadSetup(config: Config, joins: boolean): ThreadSetup {
  const { options, signal, resource, to, batching, limits } = config;
  const errorsTo = { logs: signal === 'span' ? undefined : to.logs, traces: to.traces };
  const destination = errorsTo.logs ?? errorsTo.traces;
  const sendsErrors = destination && (destination.named || !joins);
  const { dir, maxBytes = SPOOL_BYTES } = typeof options.spool === 'object' ? options.spool : {};
  const place =
    sendsErrors && options.spool !== false && findSpoolPlace(dir, String(resource['service.name']), destination.url);
  const { root, sourceLines, grouping } = options;
  return {
    to,
    batching,
    limits,
    resource,
    maxBytes,
    source: { ...findAppFiles(root), run: randomHex(8), sourceLines, grouping },
    errorsTo: sendsErrors ? errorsTo : undefined,
    spool: place ? { ...place, threadOwner: ownerName(), journalOwner: ownerName() } : undefined,
    watch: isMainThread ? resolveWatch(config) : undefined,
  };
}

function resolveWatch({ auto, options }: Config): WatchSetup {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const semiSpaceMiB = [...flags.matchAll(/--max[-_]semi[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1] ?? 0;
  return {
    hangs: auto.has('hangs'),
    memory: auto.has('memory'),
    hasHooks: !!(options.beforeSend ?? options.ignore),
    canInterrupt: process.features.inspector && !('permission' in process),
    containerBytes: process.constrainedMemory?.() || Infinity,
    youngBytes: 3 * Number(semiSpaceMiB) * 2 ** 20,
  };
}
