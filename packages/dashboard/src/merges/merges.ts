import type { Merge } from '../store/issue.ts';
import { groupBy } from '../store/lists.ts';
import type { Store } from '../store/store.ts';

/** Which issues are merged into which, at one moment. */
export class Merges {
  readonly #byIssue: Map<string, Merge>;
  readonly #byHead: Map<string, Merge[]>;

  readonly rows: Merge[];

  private constructor(merges: Merge[]) {
    this.rows = merges;
    this.#byIssue = new Map(merges.map((merge) => [merge.issueId, merge]));
    this.#byHead = groupBy(merges, ({ into }) => into);
  }

  /** Reads a store's merges. */
  static async of(store: Store): Promise<Merges> {
    return new Merges(await store.listMerges());
  }

  /** Whether an issue is part of a merge. */
  has(id: string): boolean {
    return this.#byIssue.has(id);
  }

  /** The id that stands for an issue. */
  headOf(id: string): string {
    return this.#byIssue.get(id)?.into ?? id;
  }

  /** The rows of the merge that an issue is part of, if any. */
  rowsOf(id: string): Merge[] {
    return this.has(id) ? this.#byHead.get(this.headOf(id))! : [];
  }

  /** Some issues' ids, and those of all that are merged with them. */
  idsOf(...ids: readonly string[]): string[] {
    return [...new Set(ids.flatMap((id) => (this.has(id) ? this.rowsOf(id).map(({ issueId }) => issueId) : id)))];
  }

  /** Makes one item of those whose issues are merged, and leaves the others as they are. */
  fold<Item extends { id: string }>(items: readonly Item[], combine: (id: string, parts: Item[]) => Item): Item[] {
    const parts = items.filter(({ id }) => this.has(id));
    const merged = groupBy(parts, ({ id }) => this.headOf(id));
    return [...items.filter(({ id }) => !this.has(id)), ...Array.from(merged, ([id, parts]) => combine(id, parts))];
  }
}
