import type { Issue, IssueFilter, Merge } from '../store/issue.ts';
import type { Store } from '../store/store.ts';
import { type MergedIssue, combineIssues } from './combine.ts';

/** More than people merge by hand. */
const ALL = 1_000_000;

/** Which issues are merged into which, at one moment. */
export class Merges {
  readonly #store: Store;
  readonly #byIssue: Map<string, Merge>;

  private constructor(store: Store, merges: Merge[]) {
    this.#store = store;
    this.#byIssue = new Map(merges.map((merge) => [merge.issueId, merge]));
  }

  /** Reads a store's merges. */
  static async of(store: Store): Promise<Merges> {
    return new Merges(store, await store.listMerges());
  }

  /** Whether nothing is merged. */
  get isEmpty(): boolean {
    return this.#byIssue.size === 0;
  }

  /** The id that stands for an issue. */
  headOf(id: string): string {
    return this.#byIssue.get(id)?.into ?? id;
  }

  /** The rows of the merge that an issue is part of, if any. */
  rowsOf(id: string): Merge[] {
    const into = this.#byIssue.get(id)?.into;
    return into === undefined ? [] : [...this.#byIssue.values()].filter((merge) => merge.into === into);
  }

  /** An issue's id, and those of all that are merged with it. */
  idsOf(id: string): string[] {
    return this.#byIssue.has(id) ? this.rowsOf(id).map(({ issueId }) => issueId) : [id];
  }

  /** An issue, with all that are merged with it. */
  async get(id: string): Promise<MergedIssue | undefined> {
    if (!this.#byIssue.has(id)) return this.#store.getIssue(id);
    return (await this.list()).find((issue) => issue.id === this.headOf(id));
  }

  /** The merged issues of which any part passes a filter. */
  async list(filter: IssueFilter = {}): Promise<MergedIssue[]> {
    const isFiltered = [filter.service, filter.environment, filter.release, filter.words?.[0], filter.facets?.[0]].some(
      (value) => value !== undefined,
    );
    const [all, passing = all] = await Promise.all([this.#members({}), isFiltered ? this.#members(filter) : undefined]);
    const heads = new Map(passing.map(({ id }): [string, Issue[]] => [this.headOf(id), []]));
    for (const member of all) heads.get(this.headOf(member.id))?.push(member);
    return [...heads].flatMap(([id, members]) => (members.length > 0 ? combineIssues(id, members) : []));
  }

  async #members(filter: IssueFilter): Promise<Issue[]> {
    return (await this.#store.listIssues({ ...filter, merged: true, sort: 'count', limit: ALL })).items;
  }
}
