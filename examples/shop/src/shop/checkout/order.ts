import { Invalid } from '@tracefault/node';

/** What a customer asks for. */
export interface Order {
  sku: string;
  quantity: number;
}

/** A field of an order has a value that it cannot have. */
export class OrderInvalid extends Invalid.extend('order.invalid', {
  message: (c: { field: string; expected: string; received: unknown }) => `${c.field} must be ${c.expected}`,
  publicMessage: (c) => `${c.field} must be ${c.expected}`,
}) {}

/** Checks a request's body, and gives it its type. */
export function parseOrder(body: unknown): Order {
  const { sku, quantity } = (body ?? {}) as Record<string, unknown>;
  if (typeof sku !== 'string' || !/^[\w-]+$/.test(sku)) {
    throw new OrderInvalid({ field: 'sku', expected: 'a product code', received: sku });
  }
  if (typeof quantity !== 'number' || !Number.isInteger(quantity) || quantity < 1) {
    throw new OrderInvalid({ field: 'quantity', expected: 'a positive integer', received: quantity });
  }
  return { sku, quantity };
}
