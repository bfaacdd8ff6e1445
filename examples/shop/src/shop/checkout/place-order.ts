import { wrap } from '@tracefault/node';
import { loadProduct } from '../catalog/products.ts';
import type { Order } from './order.ts';
import { pay } from './pay.ts';

/** Prices an order and takes the payment. */
export async function placeOrder(order: Order): Promise<Order & { cents: number }> {
  try {
    const product = await loadProduct(order.sku);
    const cents = product.cents * order.quantity;
    await pay(cents);
    return { ...order, cents };
  } catch (error) {
    throw wrap(error, 'place order', { ...order });
  }
}
