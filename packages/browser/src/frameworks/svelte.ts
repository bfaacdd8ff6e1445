import { reportFromFramework } from './report.ts';

/** What SvelteKit gives its `handleError` hook. Version 2 has `status`, and version 3 has `kind`. */
export interface HookInput {
  error: unknown;
  event: { route: { id: string | null } };
  status?: number;
  message?: string;
  kind?: string;
}

/**
 * Gives a `handleError` hook that reports, with the route, and then calls the app's own hook.
 *
 * @example
 * ```ts
 * import { handleError as reporting } from '@tracefault/browser/svelte';
 * export const handleError = reporting(() => ({ message: 'Sorry' }));
 * ```
 */
export function handleError<Input extends HookInput, Result = void>(
  own?: (input: Input) => Result,
): (input: Input) => Result;
/**
 * As SvelteKit's hook, it reports with the route, and then logs as SvelteKit does.
 *
 * @example
 * ```ts
 * export { handleError } from '@tracefault/browser/svelte'; // in src/hooks.client.ts
 * ```
 */
export function handleError(input: HookInput): void;
/**
 * As a boundary's `onerror`, it reports the error as handled.
 *
 * @example
 * ```svelte
 * <svelte:boundary onerror={handleError}><Cart /></svelte:boundary>
 * ```
 */
export function handleError(error: unknown, reset?: () => void): void;
export function handleError(...args: unknown[]): unknown {
  const [first] = args;
  if (args.length < 2 && (first === undefined || typeof first === 'function')) {
    return hookAround(first as Hook | undefined);
  }
  if (args.length === 1 && 'event' in Object(first)) return hookAround()(first as HookInput);
  // SvelteKit 3 gives a boundary's error to the hook, and gives the boundary what the visitor may see of it.
  const { status, stack } = Object(first) as { status?: unknown; stack?: unknown };
  const isFromHook = hasHookRun && typeof status === 'number' && stack === undefined;
  return isFromHook ? undefined : reportFromFramework(first, () => ({}), true);
}

type Hook = (input: HookInput) => unknown;

let hasHookRun = false;

function hookAround(own: Hook = log): Hook {
  return (input) => {
    const { error, event } = input;
    hasHookRun = true;
    if (isFailure(input)) reportFromFramework(error, () => ({ route: event.route.id ?? undefined }));
    return own(input);
  };
}

/** An address without a route, and an answer that the app has chosen with `error(…)`, are no failures. */
function isFailure(input: HookInput): boolean {
  return input.kind ? input.kind === 'unknown' : input.status !== 404;
}

function log({ error, kind = 'unknown' }: HookInput): void {
  if (kind === 'unknown') console.error(error);
}
