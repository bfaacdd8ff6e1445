import { snapshot } from '@tracefault/core/internal';
import { activeSpan, newStamp, registry } from '@tracefault/otel/internal';
import { page } from '../page/page.ts';
import type { PageClient } from '../page/sdks.ts';
import { MOST_WAITING, keep } from '../page/waiting.ts';

/** Uses the page's providers through `direct`. Without any, calls wait for the first `init`, whose options then apply. */
export function createStandIn(direct: PageClient): PageClient {
  const waiting = (page.waiting ??= { calls: [], dropped: 0 });
  const mustWait = (): boolean => !page.sdks && direct.diagnostics().route === 'none';
  let errors = 0;

  return {
    ...direct,
    reporter: {
      ...direct.reporter,
      record(error, sighting) {
        if (!mustWait()) return direct.reporter.record(error, sighting);
        const stamp = newStamp();
        const place = { span: activeSpan(), scope: registry.carrier!.getStore() };
        const placed = { ...place, ...sighting, context: snapshot(sighting.context) };
        keep(waiting, (sdk) => sdk.record(error, placed, stamp));
        errors++;
        return stamp.id;
      },
    },
    exportSpan(close) {
      // Spans never push errors out.
      if (mustWait() && waiting.calls.length < MOST_WAITING / 2) keep(waiting, (sdk) => sdk.exportSpan(close));
      else close();
    },
    flush: async (timeoutMs) => (await direct.flush(timeoutMs)) && !(mustWait() && errors),
    diagnostics: () => ({ ...direct.diagnostics(), ...(mustWait() && { pending: errors }) }),
  };
}
