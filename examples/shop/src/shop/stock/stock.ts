import { context, propagation } from '@opentelemetry/api';
import { withOperation } from '@tracefault/node';
import Database from 'libsql';
import type { Order } from '../checkout/order.ts';

const db = new Database(':memory:');
db.exec(`CREATE TABLE stock (sku TEXT, reserved INTEGER, counted INTEGER); INSERT INTO stock VALUES ('teapot', 0, 0)`);

/** Sets an order's goods aside, and leaves it to a job to count the shelf. */
export function reserve({ sku, quantity }: Order): void {
  db.prepare('UPDATE stock SET reserved = reserved + ? WHERE sku = ?').run(quantity, sku);
  const headers = {};
  propagation.inject(context.active(), headers);
  // A timer stands in for a queue.
  setTimeout(() => {
    const attributes = { 'messaging.destination.name': 'stock', 'job.attempt': 1 };
    withOperation({ name: 'count the shelf', attributes, headers }, () => {
      db.prepare('UPDATE stock SET counted = counted + 1 WHERE sku = ?').run(sku);
    });
  });
}
