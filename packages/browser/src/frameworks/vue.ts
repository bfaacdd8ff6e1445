import type { App, AppConfig, ComponentPublicInstance, ObjectPlugin } from 'vue';
import { isBrowser } from '../page/page.ts';
import { reportFromFramework } from './report.ts';

type Handler = AppConfig['errorHandler'];

/** What is needed of Vue Router, which the app may not have. */
interface Router {
  currentRoute: { value: Route };
  onError(handler: (error: unknown, to: Route) => void): void;
}

interface Route {
  matched: { path: string }[];
}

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
  },
};

function watchComponents(app: App): void {
  const { config } = app;
  const around =
    (own: Handler): Handler =>
    (error, instance, info) => {
      const route = routerOf(app)?.currentRoute.value;
      reportFromFramework(error, () => ({ component: nameOf(instance), route: patternOf(route) }));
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

/** The compiler names a component with `<script setup>` after its file. */
function nameOf(instance: ComponentPublicInstance | null): string | undefined {
  return instance?.$options.name ?? instance?.$options.__name;
}
