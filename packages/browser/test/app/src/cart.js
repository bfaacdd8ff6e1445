// No call here is in tail position, because WebKit leaves such a caller out of a stack.
export function priceOf(item) {
  return item.price.cents * item.quantity;
}

export function totalOf(items) {
  let total = 0;
  for (const item of items) total += priceOf(item);
  return total;
}

export function showTotal() {
  document.title = `Total: ${totalOf([{ quantity: 2 }])}`;
}
