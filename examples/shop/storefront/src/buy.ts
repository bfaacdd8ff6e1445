import { fromResponse, wrap } from '@tracefault/browser';

/** Places an order. A failed answer names its trace, so an error from here is on the same trace as the shop's. */
export async function buy(sku: string, quantity: number, note: string): Promise<void> {
  const response = await fetch('/orders', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ sku, quantity, note }),
  });
  if (!response.ok) throw wrap(await fromResponse(response), 'buy', { sku });
}
