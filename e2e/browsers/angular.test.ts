import { beforeAll, describe, expect, test } from 'vitest';
import { useChromium } from '../support/browser.ts';
import { START, buildApp, useApp } from './framework-app.ts';

const profileOf = useChromium();
const PARTS = ['core', 'common', 'compiler', 'platform-browser', 'router'];
const VERSIONS = { ...Object.fromEntries(PARTS.map((name) => [`@angular/${name}`, '20.3.36'])), 'zone.js': '0.15.1' };
let dir: string;

beforeAll(async () => {
  dir = await buildApp(VERSIONS, {
    'vite.config.js': `export default { define: { ngDevMode: 'false' } };`,
    'index.html': '<app-root></app-root><script type="module" src="/src/first.js"></script>',
    'src/first.js': `if (window.hasZone) await import('zone.js'); await import('@angular/compiler'); await import('./main.js');`,
    'src/main.js': `${START}
      import { provideTracefault } from '@tracefault/browser/angular';
      import { HttpClient, provideHttpClient } from '@angular/common/http';
      import * as ng from '@angular/core';
      import { bootstrapApplication } from '@angular/platform-browser';
      import { Router, RouterOutlet, provideRouter } from '@angular/router';
      const names = ['handler', 'timer', 'promise', 'http', 'resize', 'lazy', 'render'];
      const template = names.map((name) => '<button id="' + name + '" (click)="' + name + '()"></button>').join('') + '{{ total() }}';
      const Cart = ng.Component({ selector: 'app-cart', template })(class {
        client = ng.inject(HttpClient);
        router = ng.inject(Router);
        handler() { throw new Error('in a handler'); }
        timer() { setTimeout(() => { throw new Error('in a timer'); }); }
        promise() { Promise.reject(new Error('in a promise')); }
        http() { this.client.post('/api/500', { message: 'BO' + 'DY', stack: 'BO' + 'DY' }).subscribe(); }
        resize() { dispatchEvent(new ErrorEvent('error', { message: 'ResizeObserver loop limit exceeded' })); }
        lazy() { this.router.navigateByUrl('/lazy'); }
        render() { this.isBroken = true; }
        total() { if (this.isBroken) throw new Error('in a template'); }
      });
      const Order = ng.Component({ selector: 'app-order', template: '<app-cart />', imports: [Cart] })(class {});
      const App = ng.Component({ selector: 'app-root', template: '<router-outlet />', imports: [RouterOutlet] })(class {});
      const routes = [
        { path: 'orders', children: [{ path: ':id', component: Order }] },
        { path: 'lazy', loadComponent: () => Promise.reject(new Error('no chunk')) },
      ];
      const EXTRAS = {
        ours: window.endpoint ? provideTracefault({ router: Router }) : [],
        bare: window.endpoint ? provideTracefault() : [],
        own: { provide: ng.ErrorHandler, useValue: { handleError: (error) => console.info('own: ' + error.message) } },
        listeners: ng.provideBrowserGlobalErrorListeners(),
      };
      const detection = window.hasZone ? ng.provideZoneChangeDetection() : ng.provideZonelessChangeDetection();
      const extras = window.extras.split(' ').map((name) => EXTRAS[name]);
      bootstrapApplication(App, { providers: [detection, provideHttpClient(), provideRouter(routes), ...extras] });`,
  });
});

describe.each([true, false])('with zone.js: %s', (hasZone) => {
  function visit(extras: string, ...ids: string[]) {
    const act = async (page) => {
      for (const id of ids) await page.click(`#${id}`).then(() => page.waitForTimeout(100));
    };
    return useApp(profileOf(), dir, { hasZone, extras }, act, '/orders/7');
  }

  test.for(['ours', 'ours listeners'])('each failure is reported once, with the providers "%s"', async (extras) => {
    const { reports, lines, plainLines, collector } = await visit(
      extras,
      'handler',
      'timer',
      'promise',
      'http',
      'resize',
      'lazy',
    );
    expect(reports).toMatchObject([
      { message: 'in a handler', component: 'app-cart', route: '/orders/:id', handled: false },
      { message: 'in a timer', route: '/orders/:id', handled: false },
      { message: 'in a promise', handled: false },
      { type: 'HttpErrorResponse', message: expect.stringContaining('/api/500: 500') },
      { message: 'no chunk' },
    ]);
    expect(JSON.stringify(collector.logs)).not.toContain('BODY');
    expect(plainLines.length).toBeGreaterThanOrEqual(5);
    expect(lines).toEqual(plainLines);
  });

  test('a template that fails is not checked more often for being reported', async () => {
    const { reports, lines, plainLines } = await visit('ours', 'render');
    expect(reports[0]).toMatchObject({ message: 'in a template', route: '/orders/:id' });
    expect(lines).toEqual(plainLines);
  });

  test.for(['own bare', 'bare own'])(`the app's handler stays, with the providers "%s"`, async (extras) => {
    const { reports, lines } = await visit(extras, 'handler');
    expect(reports).toMatchObject([{ message: 'in a handler', component: 'app-cart', route: '/orders/7' }]);
    expect(lines).toEqual(['info: own: in a handler']);
  });
});
