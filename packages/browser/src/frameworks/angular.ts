import {
  type EnvironmentProviders,
  ErrorHandler,
  Injector,
  NgZone,
  type Type,
  inject,
  provideEnvironmentInitializer,
  reflectComponentType,
} from '@angular/core';
import { isBrowser } from '../page/page.ts';
import { type Place, followRoute, reportFromFramework } from './report.ts';

/** Options of {@link provideTracefault}. */
export interface AngularOptions {
  /** The class `Router` of `@angular/router`. With it a route is its pattern, and without it the page's path. */
  router?: Type<unknown>;
}

/** What is needed of Angular's router, which the app may not have installed. */
interface Router {
  routerState: { snapshot: { root: Route } };
}

interface Route {
  firstChild: Route | null;
  routeConfig: { path?: string } | null;
  component: Type<unknown> | null;
}

/**
 * Reports what reaches Angular's `ErrorHandler`, with or without zone.js, and then lets that handler, Angular's or the
 * app's own, do what it did. It needs Angular 19 or later.
 *
 * @example
 * ```ts
 * bootstrapApplication(App, { providers: [provideTracefault({ router: Router })] });
 * ```
 */
export function provideTracefault({ router }: AngularOptions = {}): EnvironmentProviders {
  return provideEnvironmentInitializer(() => {
    if (!isBrowser()) return;
    const handler = inject(ErrorHandler);
    const injector = inject(Injector);
    const zone = inject(NgZone);
    const handle = handler.handleError.bind(handler);
    const place = (): Place => placeOf(router && (injector.get(router) as Router));
    const report = (error: unknown): void => reportFromFramework(error, place);
    followRoute(() => place().route);

    handler.handleError = (error: unknown) => {
      // In Angular's zone each of our timers would start a change detection, which may be what has failed.
      if (!isWindowEvent(error))
        zone.runOutsideAngular(() => report((error as { rejection?: unknown } | undefined)?.rejection ?? error));
      return handle(error);
    };
  });
}

/** Angular's global listeners make an error of an event that has none, which the SDK has heard itself. */
function isWindowEvent(error: unknown): boolean {
  return (error as { cause?: Partial<Event> } | undefined)?.cause?.target === globalThis;
}

function placeOf(router: Router | undefined): Place {
  const routes: Route[] = [];
  for (let route = router?.routerState.snapshot.root.firstChild; route; route = route.firstChild) routes.push(route);
  const path = routes.flatMap(({ routeConfig }) => routeConfig?.path || []).join('/');
  const routed = routes.at(-1)?.component;
  return {
    component: componentOfEvent() ?? (routed ? reflectComponentType(routed)?.selector : undefined),
    route: routes.length > 0 ? `/${path}` : undefined,
  };
}

/** Angular tells a handler no component. While an element's event is handled, the custom element around it is one. */
function componentOfEvent(): string | undefined {
  let element = (globalThis.event?.currentTarget as Element | undefined)?.parentElement;
  while (element && !element.localName.includes('-')) element = element.parentElement;
  return element?.localName;
}
