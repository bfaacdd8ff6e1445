/** A request that fails, and what its report has to show. */
export interface Failure {
  title: string;
  path: string;
  /** Makes the request a POST. */
  body?: object;
  shows: string[];
}

/** The requests that the demo sends. */
export const FAILURES: Failure[] = [
  {
    title: 'a refused connection',
    path: '/orders',
    body: { sku: 'teapot', quantity: 2 },
    shows: ['place order', 'payment.failed', 'ECONNREFUSED', 'src/checkout/payments.ts:', 'throw new PaymentFailed('],
  },
  {
    title: 'a missing file',
    path: '/products/kettle',
    shows: [
      'show product page',
      'product.not_found',
      'ENOENT',
      'src/catalog/products.ts:',
      'throw new ProductNotFound(',
    ],
  },
  {
    title: 'invalid input',
    path: '/orders',
    body: { sku: 'teapot', quantity: -1 },
    shows: ['check out', 'order.invalid', 'src/checkout/order.ts:', 'throw new OrderInvalid('],
  },
];

/** Sends a request to the shop, and resolves to the id of its trace. */
export async function send(shopUrl: string, { path, body }: Failure): Promise<string> {
  const method = body ? 'POST' : 'GET';
  const headers = { 'x-customer': 'c-1042' };
  const response = await fetch(shopUrl + path, { method, headers, body: JSON.stringify(body) });
  const { traceId } = (await response.json()) as { traceId?: string };
  if (!traceId) throw new Error(`${method} ${path} should have failed in a trace, but answered ${response.status}`);
  return traceId;
}
