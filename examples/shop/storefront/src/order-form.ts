import { capture, findError, withSpan } from '@tracefault/browser';
import { buy } from './buy.ts';

/** Sends the form's order when it is submitted, and shows how that went. */
export function takeOrders(form: HTMLFormElement): void {
  const button = form.querySelector('button')!;
  const outcome = form.querySelector('#outcome')!;

  async function submitOrder(): Promise<void> {
    const fields = new FormData(form);
    button.disabled = true;
    try {
      await withSpan('buy now', () =>
        buy(fields.get('sku') as string, Number(fields.get('quantity')), fields.get('note') as string),
      );
      outcome.className = '';
      outcome.textContent = 'Thank you. Your order is on its way.';
    } catch (error) {
      const id = capture(error);
      // The shop's error has crossed the network with its code and its public message.
      const reason = findError(error, 'order.unpaid')?.message ?? 'Something went wrong.';
      outcome.className = 'failed';
      outcome.textContent = `${reason}\nReference: ${id}`;
    } finally {
      button.disabled = false;
    }
  }

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    void submitOrder();
  });
}
