const { GATEWAY_URL: gateway, PAYMENTS_KEY: apiKey } = process.env;

/** The payment gateway did not take a charge. Its fields are what an error report shows, and one is a secret. */
export class PaymentFailed extends Error {
  override readonly name = 'PaymentFailed';
  readonly code = 'payment.failed';
  readonly merchant = { gateway, apiKey };
  readonly cents: number;

  constructor(cents: number, options: ErrorOptions) {
    super('the payment gateway did not take the charge', options);
    this.cents = cents;
  }
}

/** Has the gateway take a payment. */
export async function charge(cents: number): Promise<void> {
  try {
    const response = await fetch(`${gateway}/charges`, {
      method: 'POST',
      headers: { authorization: `Bearer ${apiKey}` },
      body: JSON.stringify({ cents }),
    });
    if (!response.ok) throw new Error(`the gateway answered ${response.status}`);
  } catch (cause) {
    throw new PaymentFailed(cents, { cause });
  }
}
