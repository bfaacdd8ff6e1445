import { applyCoupon, Cart, handlers, loadPrices, sumLines } from './cart.js';

declare function report(error: unknown): void;

async function placeOrder(): Promise<void> {
  await loadPrices(); // at placeOrder
}

// Or webpack inlines them, and its map then points their bodies at the call.
Object.assign(globalThis, { applyCoupon, loadPrices, sumLines, placeOrder });

const attempts = [
  () => new Cart(true),
  () => new Cart().checkout(),
  () => report(new Cart().total),
  () => Cart.restore(),
  () => new Cart().onClick(),
  () => report(applyCoupon('é😀')),
  () => sumLines([1]),
  () => handlers.refund(),
];
for (const attempt of attempts) {
  try {
    attempt();
  } catch (error) {
    report(error);
  }
}
setTimeout(function outermost() {
  report(new Error('late')); // at outermost
});
placeOrder().catch(report);
