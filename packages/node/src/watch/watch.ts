import { readText, safely } from '@tracefault/core/internal';
import type { Diagnostics } from '@tracefault/otel';
import { now } from '@tracefault/otel/internal';
import { type Part, matchTargets } from '../config/auto.ts';
import type { Config } from '../config/config.ts';
import { carried } from '../context/scopes.ts';
import type { RequestListener } from '../context/servers.ts';
import type { OwnSdk } from '../sdk/own-sdk.ts';
import { listenTo } from '../context/channels.ts';
import { patchConsole } from './console.ts';
import { patchImportable, patchLoaded } from './discover.ts';
import { watchIncoming } from './incoming.ts';
import { type FastifyApp, claimForFastify, watchFastifyApp } from './libraries/fastify.ts';
import { watchDeadlines } from './long-poll.ts';
import { watchOutgoing } from './outgoing.ts';
import { watchState } from './state.ts';

/** The SDK while it watches an app by itself. */
export interface Watcher {
  /** Hears of each request, if those are watched. */
  onRequest: RequestListener | undefined;
  diagnostics(): Pick<Diagnostics, 'watching' | 'notWatching'>;
  stop(): void;
}

const OF_NODE: readonly Part[] = ['requests', 'outgoing', 'console', 'loggedErrors', 'recordException'];
const FETCH_INSTRUMENTATION = '@opentelemetry/instrumentation-undici';
const LATE_FASTIFY =
  'init came too late for its app, or none has been made; start Node with --require @tracefault/node/register';
/** The pauses between looks for libraries that an app loads on demand. They double from the first to the last. */
const [FIRST_PAUSE_MS, LAST_PAUSE_MS] = [10, 30_000];

/** Starts watching the parts that are on. `sdk` is absent where the app has its own provider. */
export function startWatching(config: Config, sdk: OwnSdk | undefined): Watcher {
  const { auto } = config;
  watchState.parts = auto;
  const isOwnProvider = (): boolean => sdk?.isCurrent() ?? false;
  const stops: (() => void)[] = [];

  if (auto.has('console')) patchConsole();
  if (auto.has('outgoing')) {
    const isGiven = config.instrumentations
      .flat()
      .some((each) => readText(each, 'instrumentationName') === FETCH_INSTRUMENTATION);
    const isFetchInstrumented = (): boolean => isGiven || !!sdk?.tracerNames.has(FETCH_INSTRUMENTATION);
    const isListed = matchTargets(config.propagateTo);
    const isTarget = config.propagateTo === true ? (): boolean => true : isListed;
    stops.push(watchOutgoing({ isOwnProvider, isFetchInstrumented, isTarget, isListed }));
  }
  if (auto.has('fastify')) {
    stops.push(
      listenTo({ 'fastify.initialization': ({ fastify }: { fastify: FastifyApp }) => watchFastifyApp(fastify) }),
    );
  }

  let hasLooked = false;
  const discover = (): void => {
    hasLooked = true;
    safely(patchLoaded);
    safely(patchImportable);
  };
  if (auto.has('requests')) {
    stops.push(listenTo({ 'tracing:net.server.listen:asyncStart': discover }), watchDeadlines());
    // A server may be listening already.
    if (process.getActiveResourcesInfo().includes('TCPServerWrap')) discover();
  }

  let [nextLook, pauseMs] = [0, FIRST_PAUSE_MS];
  const lookAgain = (): void => {
    if (now() < nextLook) return;
    // A worker of a queue has no server whose start would have told.
    if (!hasLooked) discover();
    else safely(patchLoaded);
    nextLook = now() + pauseMs;
    pauseMs = Math.min(2 * pauseMs, LAST_PAUSE_MS);
  };
  const hasLibraries = auto.has('requests') || auto.has('pools');
  carried.onWork = hasLibraries ? lookAgain : undefined;

  const open = watchIncoming(isOwnProvider, config);
  const onRequest: RequestListener = (request, response, scope, server) => {
    open(request, response, scope, server);
    if (auto.has('fastify')) safely(() => claimForFastify(request, response, server));
  };

  return {
    onRequest: auto.has('requests') ? onRequest : undefined,
    diagnostics() {
      if (hasLibraries && watchState.parts === auto) safely(patchLoaded);
      return describe(watchState.parts === auto ? auto : new Set());
    },
    stop() {
      if (watchState.parts === auto) watchState.parts = new Set();
      if (carried.onWork === lookAgain) carried.onWork = undefined;
      for (const stop of stops) stop();
    },
  };
}

function describe(parts: ReadonlySet<Part>): Pick<Diagnostics, 'watching' | 'notWatching'> {
  const [watching, notWatching] = [new Set<string>(OF_NODE.filter((part) => parts.has(part))), new Set<string>()];
  for (const { part, label, problem } of watchState.found.values()) {
    if (!parts.has(part)) continue;
    const why = problem ?? (part === 'fastify' && !watchState.hasFastifyApp ? LATE_FASTIFY : undefined);
    if (why) notWatching.add(`${label}: ${why}`);
    else watching.add(label);
  }
  return { watching: [...watching], notWatching: [...notWatching] };
}
