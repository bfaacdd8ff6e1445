import { safely } from '@tracefault/core/internal';
import type { Hooks, Integration } from '../../integration/index.ts';
import { type KoaApp, type KoaContext, koaServed, watchKoaErrors } from './context.ts';

const apps = new WeakSet<KoaApp>();

/** Sees each request get its context, and with the first one, its app. */
function patch({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.around(prototype, 'createContext', (app: KoaApp, _, proceed: () => KoaContext) => {
    const ctx = proceed();
    if (!apps.has(app)) safely(() => watchKoaErrors(app, (error, each) => hooks.failRequest(koaServed(each), error)));
    apps.add(app);
    hooks.claimRequest(koaServed(ctx));
    return ctx;
  });
}

/** Koa. */
export const koa: Integration = { name: 'koa', packages: [{ name: 'koa', files: { 'lib/application.js': patch } }] };
