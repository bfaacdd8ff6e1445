import { wrap } from '@tracefault/node';
import { type Request, type Response, Router } from 'express';
import { loadProduct } from './catalog/products.ts';
import { parseOrder } from './checkout/order.ts';
import { placeOrder } from './checkout/place-order.ts';

/** What the shop can do. */
export const routes: Router = Router().get('/products/:sku', showProduct).post('/orders', checkOut);

async function showProduct(request: Request<{ sku: string }>, response: Response): Promise<void> {
  try {
    response.json(await loadProduct(request.params.sku));
  } catch (error) {
    throw wrap(error, 'show product page', { customer: request.get('x-customer') });
  }
}

async function checkOut(request: Request, response: Response): Promise<void> {
  try {
    response.status(201).json(await placeOrder(parseOrder(request.body)));
  } catch (error) {
    throw wrap(error, 'check out', { customer: request.get('x-customer') });
  }
}
