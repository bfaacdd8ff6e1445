import { AsyncLocalStorage } from 'node:async_hooks';
import { shared } from '@tracefault/core/internal';
import { type Scope, type ScopeCarrier, registry, scopesFrom } from '@tracefault/otel/internal';
import { type Task, isTask, taskToAddTo } from './tasks.ts';

/** What running code belongs to. `undefined` is the main script's own flow. */
export type Work = Scope | Task | undefined;

interface Carried {
  version: 1;
  /** It is our own, so that it works whether or not OpenTelemetry has a context manager. */
  work: AsyncLocalStorage<Work>;
  /** Whether a request or a job has begun. Until then, the program has no users to keep apart. */
  hasUsers: boolean;
  /** Hears of each request and job that begins, and of each connection that is made. */
  onWork?: () => void;
  /** How many jobs are under way, and who hears of each that begins or ends. */
  jobs?: number;
  onJob?: () => void;
}

/** What carries work across calls in this thread. */
export const carried = shared<Carried>('tracefault.work', {
  version: 1,
  work: new AsyncLocalStorage(),
  hasUsers: false,
});

/** The carrier of scopes, which also has `AsyncLocalStorage`'s own ways to enter one. */
type Storage = ScopeCarrier & Pick<AsyncLocalStorage<Work>, 'run' | 'enterWith'>;

const { work } = carried;

const nodeCarrier: Storage = {
  // Bound, as a wrapper would be a frame in every stack.
  run: work.run.bind(work),
  enterWith: work.enterWith.bind(work),
  getStore() {
    const running = work.getStore();
    return isTask(running) ? undefined : running;
  },
  taskNotes(use) {
    const running = work.getStore();
    if (!isTask(running)) return undefined;
    if (use === 'read') return running;
    const task = taskToAddTo(running);
    work.enterWith(task);
    return task;
  },
};

/** What carries scopes in Node. */
export function storage(): Storage {
  registry.carrier = nodeCarrier;
  return nodeCarrier;
}

/** The scope of a request or a job, with the fields that an adapter will set, since adding them later costs an allocation. */
export function newScope(parent: Scope | undefined, context: object = {}): Scope {
  carried.hasUsers = true;
  carried.onWork?.();
  const breadcrumbs = parent ? [...parent.breadcrumbs] : [];
  return { parent, context, breadcrumbs, request: false, open: false };
}

/** Whether work in a scope is that of a request which has ended, and of no job inside it. */
export function isEndedRequest(scope: Scope): boolean {
  const owner = scopesFrom(scope).find((each) => each.context);
  return !!owner?.request && !owner.open;
}
