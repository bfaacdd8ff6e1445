import { forgetOldest } from '@tracefault/core/internal';
import { type Scope, type ScopeCarrier, memoryOf, registry } from '@tracefault/otel/internal';

/** A bound, because a span whose promise never settles stays open. */
const MOST_OPEN = 1000;

/**
 * Carries scopes in a page, where one is lost at its first `await`. Work may lie inside any scope that began before it
 * and is still open, which is enough to tell a failure on its way up from a retry.
 */
export function createPageCarrier(): ScopeCarrier {
  const started = new Set<Scope>();
  let running: Scope | undefined;

  const stillOpen = (): Scope[] => {
    for (const scope of started) if (!scope.open) started.delete(scope);
    return [...started];
  };

  return {
    getStore: () => running,
    run(scope, fn) {
      // A page has one user, so all its scopes share what they know.
      scope.breadcrumbs = registry.global.breadcrumbs;
      scope.memory = memoryOf(registry.global);
      stillOpen();
      forgetOldest(started.add(scope), MOST_OPEN);
      const outer = running;
      running = scope;
      try {
        return fn();
      } finally {
        running = outer;
      }
    },
    guessAround(scope) {
      const open = stillOpen();
      return scope ? [...open.slice(0, Math.max(0, open.indexOf(scope))), scope] : open;
    },
  };
}
