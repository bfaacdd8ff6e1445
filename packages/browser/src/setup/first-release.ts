import { settings } from '@tracefault/core/internal';
import { DeliveryStats, type ErrorRecord, FLUSH_MS, currentOrigin, registry } from '@tracefault/otel/internal';
import type { PageExporter } from '../export/exporter.ts';
import { page } from '../page/page.ts';

/** Lets a copy of release 0.1 in the same page, which makes its own reports, send them our way, or replace us. */
export function serveFirstRelease(options: object, exporter: PageExporter | undefined): void {
  // Its `init` leaves a function here that gives another shape.
  settings.origin = currentOrigin;
  page.breadcrumbs = registry.global.breadcrumbs;
  page.shutdown = () => page.sdks!.map((sdk) => sdk.shutdown());
  if (!exporter) return;
  const route = {
    send: (record: ErrorRecord) => exporter.export(record),
    hasLogs: () => exporter.route() === 'queue',
    flush: () => exporter.flush(FLUSH_MS),
  };
  const memory = { errors: new WeakMap(), records: new Set(), counts: {}, known: 0 };
  page.client = { ...new DeliveryStats().snapshot(), ...memory, options, route };
}
