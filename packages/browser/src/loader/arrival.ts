// What the loader loads: the SDK, with an `init` that takes over what has waited for it.
import { read } from '@tracefault/core/internal';
import { addBreadcrumb, addContext } from '@tracefault/otel/internal';
import { KEPT, type LoaderReceiver, type Waiting } from '../page/waiting.ts';
import { type Sdk, replay, startSdk } from '../setup/init.ts';
import type { InitOptions } from '../setup/options.ts';
import { hear } from '../watch/errors.ts';
import { deliverEarlierVisits } from './earlier-visits.ts';

export { breadcrumb, capture, setContext } from '../host/calls.ts';

/** Starts the SDK, and reports what a loader has kept on this visit and on earlier ones. */
export function init(options: InitOptions = {}): Sdk {
  const kept = read(options, KEPT) as Waiting<LoaderReceiver> | undefined;
  return startSdk(options, ({ sdk: { client, notes }, stats, exporter }) => {
    if (exporter) deliverEarlierVisits(options, stats, exporter, kept?.ids);
    const receiver: LoaderReceiver = {
      ...client,
      ...client.reporter,
      hear,
      setContext: (context) => addContext(notes, context),
      breadcrumb: (...args) => addBreadcrumb(notes, ...args),
    };
    if (kept) replay(kept, receiver, stats);
  });
}
