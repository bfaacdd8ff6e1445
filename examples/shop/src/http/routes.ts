import type { IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { Invalid, wrap } from '@tracefault/node';
import { loadProduct } from '../catalog/products.ts';
import { parseOrder } from '../checkout/order.ts';
import { placeOrder } from '../checkout/place-order.ts';

/** One thing that the shop can do. */
export interface Route {
  /** Also the name of its span. */
  name: string;
  pattern: RegExp;
  run: (request: IncomingMessage) => Promise<object>;
}

const ROUTES: Route[] = [
  { name: 'GET /products/:sku', pattern: /^GET \/products\/[\w-]+$/, run: showProduct },
  { name: 'POST /orders', pattern: /^POST \/orders$/, run: checkOut },
];

/** The route that answers a request, if there is one. */
export function findRoute({ method, url }: IncomingMessage): Route | undefined {
  return ROUTES.find(({ pattern }) => pattern.test(`${method} ${url}`));
}

async function showProduct({ url = '', headers }: IncomingMessage): Promise<object> {
  try {
    return await loadProduct(url.slice('/products/'.length));
  } catch (error) {
    throw wrap(error, 'show product page', { customer: headers['x-customer'] });
  }
}

async function checkOut(request: IncomingMessage): Promise<object> {
  try {
    return await placeOrder(parseOrder(await readBody(request)));
  } catch (error) {
    throw wrap(error, 'check out', { customer: request.headers['x-customer'] });
  }
}

async function readBody(request: IncomingMessage): Promise<unknown> {
  try {
    return await json(request);
  } catch (cause) {
    throw new Invalid('the body is not JSON', { cause });
  }
}
