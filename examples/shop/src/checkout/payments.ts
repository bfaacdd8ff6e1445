import { Unavailable, secret } from '@tracefault/node';

const gateway = process.env.PAYMENTS_URL ?? '';
const merchant = secret(process.env.PAYMENTS_KEY ?? '');

/** The payment gateway did not take a charge. */
export class PaymentFailed extends Unavailable.extend('payment.failed', {
  message: 'the payment gateway did not take the charge',
  hint: 'Check that the gateway is running at PAYMENTS_URL.',
  tags: ['retryable'],
}) {}

/** Takes a payment. */
export async function charge(cents: number): Promise<void> {
  try {
    const response = await fetch(`${gateway}/charges`, {
      method: 'POST',
      headers: { authorization: `Bearer ${merchant.reveal()}` },
      body: JSON.stringify({ cents }),
    });
    if (!response.ok) throw new Error(`the gateway answered ${response.status}`);
  } catch (cause) {
    throw new PaymentFailed({ gateway, merchant, cents }, { cause });
  }
}
