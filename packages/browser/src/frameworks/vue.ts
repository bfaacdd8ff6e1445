import type { App, AppConfig, ComponentInternalInstance, ComponentPublicInstance, ObjectPlugin } from 'vue';
import { isBrowser } from '../page/page.ts';
import { type Place, followRoute, reportFromFramework } from './report.ts';

type Handler = AppConfig['errorHandler'];

/** What is needed of Vue Router, which the app may not have. */
interface Router {
  currentRoute: { value: Route };
  onError(handler: (error: unknown, to: Route) => void): void;
}

interface Route {
  matched: { path: string }[];
}

/** Where an error arose, as a development build and a production build say it. */
const COMPONENT_EVENT = /^component event|(^|-)6$/;
const MOST_COMPONENTS = 6;

/**
 * A Vue plugin that reports the errors of components and of the router, with the component and the route. The app's
 * `errorHandler` is still called, whenever it is set, and without one Vue logs as before.
 *
 * @example
 * ```ts
 * createApp(App).use(router).use(tracefault).mount('#app');
 * ```
 */
export const tracefault: ObjectPlugin<[]> = {
  install(app) {
    if (!isBrowser()) return;
    watchComponents(app);
    watchRouter(app);
    followRoute(() => routeOf(app));
  },
};

function watchComponents(app: App): void {
  const { config } = app;
  const around =
    (own: Handler): Handler =>
    (error, instance, info) => {
      reportFromFramework(error, () => ({ ...componentsOf(instance, info), route: routeOf(app) }));
      if (own) return own(error, instance, info);
      // Vue logs what its handler throws, as it would have without one. Another library that calls us expects no throw.
      if (!latest) throw error;
    };
  let latest = config.errorHandler;
  let handler = around(latest);
  Object.defineProperty(config, 'errorHandler', {
    // An app that asks Vue to throw goes on throwing, and its errors are reported as uncaught.
    get: () => (config.throwUnhandledErrorInProduction && !latest ? undefined : handler),
    set(given: Handler) {
      latest = given;
      handler = around(given);
    },
  });
}

/** The router may be installed before this plugin or after it. */
function watchRouter(app: App): void {
  const router = routerOf(app);
  router?.onError((error, to) => {
    reportFromFramework(error, () => ({ route: patternOf(to) }));
    // The router logs only while it has no handler.
    console.error(error);
  });
  if (router) return;
  const use = app.use.bind(app);
  app.use = (...args: Parameters<App['use']>) => {
    app.use = use;
    use(...args);
    watchRouter(app);
    return app;
  };
}

function routerOf(app: App): Router | undefined {
  const { $router } = app.config.globalProperties as { $router?: Router };
  return $router && 'onError' in $router ? $router : undefined;
}

function patternOf(route: Route | undefined): string | undefined {
  return route?.matched.at(-1)?.path;
}

function routeOf(app: App): string | undefined {
  return patternOf(routerOf(app)?.currentRoute.value);
}

/** The component that has failed, and those whose templates hold it, outermost first. */
function componentsOf(instance: ComponentPublicInstance | null, info: string): Place {
  const chain: ComponentInternalInstance[] = [];
  for (let each = instance?.$; each && chain.length < MOST_COMPONENTS; each = ownerOf(each)) chain.push(each);
  // Vue names the component that has emitted an event, often a library's button, but the handler is its owner's.
  const failed = (COMPONENT_EVENT.test(info) && chain[1]) || chain[0];
  const names = chain.flatMap((each) => nameOf(each) ?? []).reverse();
  return { component: failed && nameOf(failed), components: names.length > 1 ? names.join(' > ') : undefined };
}

/** In a slot, the parent is only the component that shows it. Early versions of Vue 3 do not know the owner. */
function ownerOf({ vnode, parent }: ComponentInternalInstance): ComponentInternalInstance | undefined {
  return (vnode as { ctx?: ComponentInternalInstance | null }).ctx ?? parent ?? undefined;
}

/** The compiler names a component with `<script setup>` after its file. */
function nameOf({ type }: ComponentInternalInstance): string | undefined {
  return type.name || type.__name;
}
