// Each marked line fails, and names the function that its frame must show.
export function fail(): never {
  throw new Error('refused'); // at fail
}

export class Cart<Item> {
  items: Item[] = [];
  constructor(broken = false) {
    if (broken) fail(); // at new Cart
  }
  checkout(): void {
    this.#charge(); // at Cart.checkout
  }
  #charge(): void {
    fail(); // at Cart.#charge
  }
  get total(): number {
    return fail(); // at Cart.total
  }
  static restore(): void {
    fail(); // at Cart.restore
  }
  onClick = (): void => {
    fail(); // at Cart.onClick
  };
}

export const applyCoupon = (code: string): string => {
  return code + fail(); // at applyCoupon
};

export async function loadPrices(): Promise<void> {
  await Promise.resolve();
  fail(); // at loadPrices
}

export function sumLines(lines: number[]): void {
  lines.forEach((line) => {
    if (line) fail(); // at nothing
  });
}

export const handlers = {
  refund(): void {
    fail(); // at refund
  },
};
