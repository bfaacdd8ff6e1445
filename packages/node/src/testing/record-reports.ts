import type { Report } from '@tracefault/core';
import { checkOptions, createFrameReader } from '@tracefault/core/internal';
import type { ReportingOptions } from '@tracefault/otel';
import {
  type Client,
  DeliveryStats,
  type Host,
  type RecordExporter,
  SERVER_RULES,
  createClient,
  registry,
  reportingRules,
} from '@tracefault/otel/internal';
import { createFrameMapper } from '@tracefault/sourcemaps/internal/node';
import { requestContext } from '../client/requests.ts';
import { storage } from '../context/scopes.ts';

/** Reports that are kept in memory. */
export interface Recording {
  /** Everything reported so far, oldest first, as a backend would receive it. */
  readonly reports: Report[];
  /** Forgets the reports. */
  clear(): void;
  /** Hands reporting back to whatever had it before. */
  stop(): void;
}

/**
 * Keeps reports in memory instead of sending them, until `stop`. It opens no socket, and adds no process listener.
 *
 * @example
 * ```ts
 * const recording = recordReports();
 * onTestFinished(() => recording.stop());
 * ```
 */
export function recordReports(options: ReportingOptions = {}): Recording {
  checkOptions('recordReports', options, reportingRules());
  const stats = new DeliveryStats();
  const byId = new Map<unknown, Report>();
  const exporter: RecordExporter = {
    route: () => 'queue',
    flush: () => Promise.resolve(true),
    export({ attributes }) {
      const id = attributes['tracefault.id'];
      if (!byId.has(id)) stats.sent++;
      byId.set(id, JSON.parse(String(attributes['tracefault.report'])) as Report);
    },
  };
  const readFrames = createFrameReader(createFrameMapper({}));
  const host: Host = {
    ...SERVER_RULES,
    exporter,
    readFrames,
    context: requestContext,
    isEager: () => true,
  };
  const base = createClient(host, { ...options, rateLimit: options.rateLimit ?? false }, stats);
  const client: Client = { ...base, diagnostics: () => ({ ...base.diagnostics(), route: 'none' }) };
  const former = registry.client;
  // Scopes are carried as under `init`.
  storage();
  registry.client = client;

  return {
    get reports(): Report[] {
      client.reporter.release();
      return [...byId.values()];
    },
    clear() {
      client.reporter.release();
      byId.clear();
    },
    stop() {
      if (registry.client === client) registry.client = former;
    },
  };
}
