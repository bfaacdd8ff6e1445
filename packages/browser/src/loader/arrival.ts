// What the loader loads: the SDK, with an `init` that takes over what has waited for it.
import { read } from '@tracefault/core/internal';
import { addBreadcrumb, addContext } from '@tracefault/otel/internal';
import { readFrames } from '../host/report-rules.ts';
import { KEPT, type LoaderReceiver, type Waiting } from '../page/waiting.ts';
import { type Sdk, type Started, replay, startSdk } from '../setup/init.ts';
import type { InitOptions } from '../setup/options.ts';
import { hear } from '../watch/errors.ts';
import { deliverEarlierVisits } from './earlier-visits.ts';

export { breadcrumb, capture, setContext } from '../host/calls.ts';

/** Starts the SDK, and reports what a loader has kept on this visit and on earlier ones. */
export function init(options: InitOptions = {}): Sdk {
  const kept = read(options, KEPT) as Waiting<LoaderReceiver> | undefined;
  const onStarted = (started: Started): void => {
    const { client, notes } = started.sdk;
    deliverEarlierVisits(options, started, kept?.ids);
    const receiver: LoaderReceiver = {
      ...client,
      ...client.reporter,
      hear,
      setContext: (context) => addContext(notes, context),
      breadcrumb: (...args) => addBreadcrumb(notes, ...args),
    };
    if (kept) replay(kept, receiver, started.stats);
  };
  // An inline script has the page's address, as every other inline script does.
  const scripts = readFrames(kept?.caller, true)?.frames?.filter(({ file }) => /\.[cm]?[jt]sx?$/.test(file));
  return startSdk(options, onStarted, scripts?.slice(0, 3).at(-1)?.file);
}
