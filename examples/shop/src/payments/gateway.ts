import { mustEnv, secret } from '@tracefault/node';
import { PaymentFailed } from './errors.ts';

const gateway = mustEnv('GATEWAY_URL');
const merchant = secret(mustEnv('PAYMENTS_KEY'));

/** Has the gateway take a payment. */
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
