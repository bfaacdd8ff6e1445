import { captureWith, registry } from '@tracefault/otel/internal';
import { page } from '../page/page.ts';
import { undoable } from '../page/patch.ts';
import { type RunningSdk, leadSdk } from '../page/sdks.ts';

/** Makes these the page's SDKs, and has the one that is now in charge of the page watch it. */
export function setRunning(sdks: RunningSdk[]): void {
  const before = leadSdk();
  page.sdks = sdks;
  const lead = leadSdk();
  if (lead === before) return;
  page.unwatch?.();
  page.unwatch = lead && undoable(() => lead.watch());
  page.capture = lead && ((error, options) => captureWith(lead.client, error, options));
  registry.client = lead?.client;
}
