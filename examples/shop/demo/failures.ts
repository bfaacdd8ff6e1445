/** A request that fails, and what its report has to show. */
export interface Failure {
  title: string;
  path: string;
  /** Makes the request a POST. */
  body?: object;
  shows: string[];
  /** How many services report it, all in one trace. */
  services: number;
}

/** The requests that the demo sends. */
export const FAILURES: Failure[] = [
  {
    title: 'a refused connection, one service away',
    path: '/orders',
    body: { sku: 'teapot', quantity: 2 },
    services: 2,
    shows: [
      'ECONNREFUSED',
      'src/payments/gateway.ts:',
      'throw new PaymentFailed(',
      'place order',
      'src/shop/checkout/pay.ts:',
      'throw new OrderUnpaid(',
    ],
  },
  {
    title: 'a missing file',
    path: '/products/kettle',
    services: 1,
    shows: [
      'show product page',
      'product.not_found',
      'ENOENT',
      'src/shop/catalog/products.ts:',
      'throw new ProductNotFound(',
    ],
  },
  {
    title: 'invalid input',
    path: '/orders',
    body: { sku: 'teapot', quantity: -1 },
    services: 1,
    shows: ['check out', 'order.invalid', 'src/shop/checkout/order.ts:', 'throw new OrderInvalid('],
  },
];

/** Sends a request to the shop, and resolves to the id of its trace, if it has one. */
export async function send(shopUrl: string, { path, body }: Failure): Promise<string | undefined> {
  const method = body ? 'POST' : 'GET';
  const headers = { 'content-type': 'application/json', 'x-customer': 'c-1042' };
  const response = await fetch(shopUrl + path, { method, headers, body: JSON.stringify(body) });
  const { traceId } = (await response.json()) as { traceId?: string };
  if (response.ok) throw new Error(`${method} ${path} should have failed, but answered ${response.status}`);
  return traceId;
}

/** What the printed reports of a failure should show, and do not. */
export function lacking(printed: string, { shows, services }: Failure, traceId = '(none)'): string[] {
  const reports = printed.split(`trace ${traceId}`).length - 1;
  const absent = shows.filter((text) => !printed.includes(text));
  return reports < services ? [...absent, `trace ${traceId} from each service`] : absent;
}
