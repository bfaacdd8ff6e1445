import { isThenable, safely } from '@tracefault/core/internal';
import type { Context, Next } from 'hono';
import { hold } from '../../request/exchange.ts';
import { claimForHono, exchangeBehind, honoVerdict } from './context.ts';
import type { Hooks, Integration, Patch } from '../../integration/index.ts';
import { isFirstPatch } from '../../integration/state.ts';

// Hono has no hook, and keeps all that it does with an error on the app, which nothing announces. Its routers are
// classes, though, and the first handler that they find for a request has the context and sees what the others throw.

type Handler = (c: Context, next: Next) => unknown;
type Entry = [handler: Handler, route: unknown];
type Matches = [found: [Entry, params: unknown][], stash?: unknown];

interface Router {
  match: (this: Router, method: string, path: string) => Matches;
}

/** The watched form of each entry. That of a watched one is itself, since one router may ask another. */
const watched = new WeakMap<Entry, Entry>();

/** Has the router that a module exports watch the first handler of each request. */
function patchRouter(module: Record<string, { prototype?: Partial<Router> }>, hooks: Hooks): void {
  const routers = Object.values(module).find((each) => each.prototype?.match)?.prototype;
  if (!routers) throw new TypeError('it has no router there');
  patchMatch(routers as Router, hooks);
}

function patchMatch(router: Router, hooks: Hooks): void {
  const { match } = router;
  router.match = function (method, path) {
    const matches = match.call(this, method, path);
    // At its first request, the default router replaces its own method with that of the one it has chosen.
    if (Object.hasOwn(this, 'match') && isFirstPatch(this)) patchMatch(this, hooks);
    const [found, stash] = matches;
    const [entry, params] = found[0] ?? [];
    if (!Array.isArray(entry) || typeof entry[0] !== 'function' || !hooks.isOn()) return matches;
    return [[[watchedEntry(entry), params], ...found.slice(1)], stash];
  };
}

function watchedEntry(entry: Entry): Entry {
  let known = watched.get(entry);
  if (!known) {
    known = [watchHandler(entry[0]), entry[1]];
    watched.set(entry, known).set(known, known);
  }
  return known;
}

function watchHandler(handler: Handler): Handler {
  return function tracefault(c, next) {
    const exchange = exchangeBehind(c);
    if (!exchange) return handler(c, next);
    claimForHono(exchange, c);
    const see = (error: unknown): void => safely(() => hold(exchange, error, honoVerdict(c, error).status));
    try {
      const result = handler(c, next);
      // Hono always waits for this promise, so that no rejection is kept from being an unhandled one.
      if (isThenable(result)) void result.then(() => c.error && see(c.error), see);
      return result;
    } catch (error) {
      see(error);
      throw error;
    }
  };
}

/** The streaming helpers log what their callback throws, and then close the stream. */
function patchStreams({ StreamingApi }: { StreamingApi: { prototype: object } }, hooks: Hooks): void {
  hooks.before(StreamingApi.prototype, 'close', () => hooks.currentOperation()?.failWithLogged());
}

function patchesIn(folder: string): Record<string, Patch> {
  const routers = ['smart', 'trie', 'linear', 'pattern'].map((name) => `${folder}/router/${name}-router/router.js`);
  return {
    ...Object.fromEntries(routers.map((file) => [file, patchRouter])),
    [`${folder}/utils/stream.js`]: patchStreams,
  };
}

/** Hono. */
export const hono: Integration = {
  name: 'hono',
  packages: [{ name: 'hono', files: patchesIn('dist/cjs'), modules: patchesIn('dist') }],
};
