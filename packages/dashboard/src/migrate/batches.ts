const MAX_ITEMS = 5000;
const MAX_CHARACTERS = 8 * 2 ** 20;

/** Collects records until they are worth a request, and never more than fit in memory, however large each is. */
export class Batches<Item> {
  readonly #send: (items: Item[]) => Promise<unknown>;
  #items: Item[] = [];
  #characters = 0;

  constructor(send: (items: Item[]) => Promise<unknown>) {
    this.#send = send;
  }

  /** Adds a record, and sends the batch if that fills it. */
  async add(item: Item, characters = JSON.stringify(item).length): Promise<void> {
    this.#items.push(item);
    this.#characters += characters;
    if (this.#items.length >= MAX_ITEMS || this.#characters >= MAX_CHARACTERS) await this.flush();
  }

  /** Sends what there is. */
  async flush(): Promise<void> {
    const items = this.#items;
    this.#items = [];
    this.#characters = 0;
    if (items.length > 0) await this.#send(items);
  }
}
