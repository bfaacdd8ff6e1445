import { safely } from '@tracefault/core/internal';
import { type Answer, staleHeaders } from '../../request/answer.ts';
import { runIn } from '../../request/exchange.ts';
import { type KoaApp, type KoaContext, koaServed, watchKoaErrors } from './context.ts';
import { cutIfStarted, observe, report, watch } from '../../request/node-http.ts';
import { type AdapterOptions, shouldRespond } from '../../request/options.ts';

export type { AdapterOptions };

interface Context extends KoaContext {
  status: number;
  body: unknown;
  respond?: boolean;
  set(name: string, value: string | string[]): void;
  remove(name: string): void;
}

/**
 * Makes an app report errors on the request's span, and answer with problem details.
 *
 * @example
 * ```ts
 * const app = instrument(new Koa());
 * ```
 */
export function instrument<App extends { middleware: unknown[] }>(app: App, options?: AdapterOptions): App {
  if (!Array.isArray(app?.middleware)) throw new TypeError('instrument: expected a Koa app; write instrument(app)');
  const respond = shouldRespond('instrument', options);
  let isServing = false;
  const tracefault = (ctx: Context, next: () => Promise<unknown>): Promise<unknown> => {
    if (!isServing) watchKoaErrors(app as unknown as KoaApp, (error, each) => observe(koaServed(each), error));
    isServing = true;
    const served = koaServed(ctx);
    return runIn(watch(served), next).then(undefined, (error: unknown) => {
      if (respond) return answer(ctx, report(served, error)());
      observe(served, error);
      throw error;
    });
  };
  app.middleware.unshift(tracefault);
  return app;
}

function answer(ctx: Context, { status, headers, body }: Answer): void {
  ctx.respond = !cutIfStarted(ctx.res);
  if (!ctx.respond) return;
  for (const name of staleHeaders(status)) ctx.remove(name);
  ctx.status = status;
  ctx.body = body;
  // A header that Node refuses must not cost the client its answer.
  for (const [name, value] of headers) safely(() => ctx.set(name, value));
}
