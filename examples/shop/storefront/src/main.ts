import { init } from '@tracefault/browser';
import { takeOrders } from './order-form.ts';

/** From the shop's `/settings.js`, since the endpoint is not known at build time. */
declare const settings: { endpoint?: string };

init({
  service: 'storefront',
  release: '1.4.0',
  environment: 'demo',
  endpoint: settings.endpoint,
});

takeOrders(document.querySelector('form')!);
