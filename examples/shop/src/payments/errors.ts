import { Unavailable } from '@tracefault/node';

/** The payment gateway did not take a charge. Callers import this definition, and learn only what it makes public. */
export class PaymentFailed extends Unavailable.extend('payment.failed', {
  message: 'the payment gateway did not take the charge',
  publicMessage: 'The payment did not go through',
  publicContext: ['cents'],
  hint: 'Check that the gateway is running at GATEWAY_URL.',
}).typed<{ cents: number; gateway: string; merchant: unknown }>() {}
