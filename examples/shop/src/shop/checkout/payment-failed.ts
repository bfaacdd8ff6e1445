import { Unavailable } from '@tracefault/node';

/** What the payments service answers when its gateway does not take a charge, known by the `code` in that answer. */
export class PaymentFailed extends Unavailable.extend('payment.failed').typed<{ cents: number }>() {}
