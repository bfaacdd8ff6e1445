import { safely } from '@tracefault/core/internal';
import { type KoaApp, type KoaContext, koaServed, watchKoaErrors } from '../../request/koa-context.ts';
import { notice, serve } from '../../request/node-http.ts';
import { isFirstPatch, isWatching } from '../state.ts';

interface App extends KoaApp {
  createContext: (this: App, ...args: unknown[]) => KoaContext;
}

function see(error: unknown, ctx: KoaContext): void {
  if (isWatching('koa')) safely(() => notice(koaServed(ctx), error));
}

/** Sees each request get its context, and with the first one, its app. */
export function patchKoa({ prototype }: { prototype: App }): void {
  const { createContext } = prototype;
  if (!createContext) throw new TypeError('it makes no contexts');
  prototype.createContext = function (...args) {
    const ctx = createContext.apply(this, args);
    if (!isWatching('koa')) return ctx;
    safely(() => {
      if (isFirstPatch(this)) watchKoaErrors(this, see);
      serve(koaServed(ctx));
    });
    return ctx;
  };
}
