import { Unavailable, findError, fromResponse, mustEnv } from '@tracefault/node';
import { PaymentFailed } from './payment-failed.ts';

const payments = mustEnv('PAYMENTS_URL');

/** An order could not be paid for. */
export class OrderUnpaid extends Unavailable.extend('order.unpaid', {
  message: (c: { cents: number }) => `${c.cents} cents were not paid`,
  publicMessage: 'We could not take your payment. Please try again later.',
}) {}

/** Asks the payments service to take a payment. */
export async function pay(cents: number): Promise<void> {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`${payments}/charges`, { method: 'POST', headers, body: JSON.stringify({ cents }) });
  if (response.ok) return;

  // The error was thrown in another process, and is still found by its class, with its public context.
  const cause = await fromResponse(response);
  const failed = findError(cause, PaymentFailed);
  if (failed) throw new OrderUnpaid({ cents: failed.context.cents }, { cause });
  throw cause;
}
