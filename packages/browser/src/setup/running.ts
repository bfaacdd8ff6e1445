import { registry } from '@tracefault/otel/internal';
import { page } from '../page/page.ts';
import { undoable } from '../page/patch.ts';
import { type RunningSdk, sdkFor } from '../page/sdks.ts';

/** Makes these the page's SDKs, and has the one that is now in charge of the page watch it. */
export function setRunning(sdks: RunningSdk[]): void {
  const before = sdkFor();
  page.sdks = sdks;
  const lead = sdkFor();
  if (lead === before) return;
  page.unwatch?.();
  page.client = undefined;
  page.unwatch = lead && undoable(() => lead.watch());
  registry.client = lead?.client;
}
