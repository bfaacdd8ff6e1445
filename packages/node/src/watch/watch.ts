import { readText, safely } from '@tracefault/core/internal';
import type { Diagnostics } from '@tracefault/otel';
import { now } from '@tracefault/otel/internal';
import { type Part, matchTargets } from '../config/auto.ts';
import type { Config } from '../config/config.ts';
import { listenTo } from '../context/channels.ts';
import { carried } from '../context/scopes.ts';
import type { RequestListener } from '../context/servers.ts';
import { Discovery } from '../integration/discover.ts';
import { createHooks } from '../integration/hooks.ts';
import type { Integration } from '../integration/integration.ts';
import { type Rules, watchState } from '../integration/state.ts';
import type { OwnSdk } from '../sdk/own-sdk.ts';
import { patchConsole } from './console.ts';
import { watchIncoming } from './incoming.ts';
import { watchDeadlines } from './long-poll.ts';
import { watchOutgoing } from './outgoing.ts';

/** The SDK while it watches an app by itself. */
export interface Watcher {
  /** Hears of each request, if those are watched. */
  onRequest: RequestListener | undefined;
  diagnostics(): Pick<Diagnostics, 'watching' | 'notWatching'>;
  stop(): void;
}

const OF_NODE: readonly Part[] = ['requests', 'outgoing', 'console', 'loggedErrors', 'recordException'];
const FETCH_INSTRUMENTATION = '@opentelemetry/instrumentation-undici';
/** The pauses between looks for libraries that another loader has loaded. They double from the first to the last. */
const [FIRST_PAUSE_MS, LAST_PAUSE_MS] = [10, 30_000];

function createRules({ instrumentations, propagateTo }: Config, sdk: OwnSdk | undefined): Rules {
  const given = new Set(instrumentations.flat().map((each) => readText(each, 'instrumentationName')));
  const isListed = matchTargets(propagateTo);
  return {
    hasSpans: (name) => !!sdk?.isCurrent() && !(name && (given.has(name) || sdk.tracerNames.has(name))),
    propagates({ kind, attributes: { 'server.address': host, 'server.port': port = 80 } = {} }) {
      if (propagateTo === true) return true;
      // A queue has no address to list.
      if (kind === 'producer') return propagateTo.length > 0;
      return !!safely(() => isListed(new URL(`http://${String(host)}:${String(port)}`)));
    },
  };
}

function subscribe(integration: Integration): () => void {
  const hooks = createHooks(integration);
  const listeners = Object.entries(integration.channels ?? {}).map(
    ([name, listener]) => [name, (message: never) => listener(message, hooks)] as const,
  );
  return listenTo(Object.fromEntries(listeners));
}

/** Looks for libraries as a server starts to listen, or as other work begins. Returns the function that ends this. */
function keepDiscovering(discovery: Discovery): () => void {
  let [hasLooked, nextLook, pauseMs] = [false, 0, FIRST_PAUSE_MS];
  const look = (): void => {
    hasLooked = true;
    discovery.patchLoaded();
    discovery.patchImportable();
  };
  const lookAgain = (): void => {
    if (now() < nextLook) return;
    nextLook = now() + pauseMs;
    pauseMs = Math.min(2 * pauseMs, LAST_PAUSE_MS);
    safely(() => (hasLooked ? discovery.patchLoaded() : look()));
  };
  const stops = [discovery.start(), listenTo({ 'tracing:net.server.listen:asyncStart': look })];
  // A server may be listening already.
  if (process.getActiveResourcesInfo().includes('TCPServerWrap')) look();
  carried.onWork = lookAgain;
  return () => {
    if (carried.onWork === lookAgain) carried.onWork = undefined;
    for (const stop of stops) stop();
  };
}

/** Starts watching the parts that are on. `sdk` is absent where the app has its own provider. */
export function startWatching(config: Config, sdk: OwnSdk | undefined, integrations: readonly Integration[]): Watcher {
  const { auto } = config;
  const parts = new Set([...auto, ...integrations.map(({ name }) => name)]);
  const rules = createRules(config, sdk);
  Object.assign(watchState, { parts, rules });
  const isOwnProvider = (): boolean => rules.hasSpans(undefined);
  const discovery = new Discovery(integrations);
  const stops = integrations.filter(({ channels }) => channels).map(subscribe);

  if (auto.has('console')) patchConsole();
  if (auto.has('outgoing')) {
    const isFetchInstrumented = (): boolean => !rules.hasSpans(FETCH_INSTRUMENTATION);
    const isListed = matchTargets(config.propagateTo);
    const isTarget = config.propagateTo === true ? (): boolean => true : isListed;
    stops.push(watchOutgoing({ isOwnProvider, isFetchInstrumented, isTarget, isListed }));
  }
  if (auto.has('requests')) stops.push(watchDeadlines());
  if (integrations.length > 0) stops.push(keepDiscovering(discovery));

  return {
    onRequest: auto.has('requests') ? watchIncoming(isOwnProvider, config) : undefined,
    diagnostics() {
      if (watchState.parts === parts) safely(() => discovery.patchLoaded());
      return describe(watchState.parts === parts ? parts : new Set(), integrations);
    },
    stop() {
      if (watchState.parts === parts) watchState.parts = new Set();
      for (const stop of stops) stop();
    },
  };
}

function describe(
  parts: ReadonlySet<string>,
  integrations: readonly Integration[],
): Pick<Diagnostics, 'watching' | 'notWatching'> {
  const [watching, notWatching] = [new Set<string>(OF_NODE.filter((part) => parts.has(part))), new Set<string>()];
  const problemWith = (part: string): string | undefined => integrations.find(({ name }) => name === part)?.problem?.();
  for (const { part, label, problem = problemWith(part) } of watchState.found.values()) {
    if (!parts.has(part)) continue;
    if (problem) notWatching.add(`${label}: ${problem}`);
    else watching.add(label);
  }
  return { watching: [...watching], notWatching: [...notWatching] };
}
