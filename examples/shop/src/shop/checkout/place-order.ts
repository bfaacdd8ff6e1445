import { wrap } from '@tracefault/node';
import { loadProduct } from '../catalog/products.ts';
import { reserve } from '../stock/stock.ts';
import type { Order } from './order.ts';
import { pay } from './pay.ts';

/** Prices an order, sets its goods aside and takes the payment. */
export async function placeOrder(order: Order): Promise<Order & { cents: number }> {
  try {
    const product = await loadProduct(order.sku);
    const cents = product.cents * order.quantity;
    reserve(order);
    await pay(cents);
    return { ...order, cents };
  } catch (error) {
    throw wrap(error, 'place order', { ...order });
  }
}
