import { tally, type Tallies } from '../../rules/spreads.ts';
import type { Connection } from '../database/connection.ts';
import type { Counted, Deleted } from '../events.ts';
import { CellChanges, findSlice, type Entry } from './cells.ts';
import { isLater, writeIssue, type IssueSums } from './issue.ts';
import type { PreparedEvent } from './prepare.ts';
import { writeSpreads } from './spread.ts';
import { writeUsers, type UserChange } from './users.ts';

/** What one transaction does to an issue. */
export interface IssueChange extends IssueSums {
  tallies: Tallies;
  /** The issues that its events moved to, and whether any was waiting for a source map. */
  successors: Map<IssueChange, boolean>;
  /** Its slices that have had events, by environment and release. */
  slices: Map<string, number>;
}

/** What one transaction does to issues, summed up so that each aggregate is written once. */
export class Changes {
  readonly #db: Connection;
  readonly #issues = new Map<string, IssueChange>();
  readonly #cells = new CellChanges();
  readonly #users: UserChange[] = [];

  constructor(db: Connection) {
    this.#db = db;
  }

  /** The issues that have changed. */
  get issues(): IssueChange[] {
    return [...this.#issues.values()];
  }

  /** The change to an event's issue, which is begun if need be. */
  of(event: Counted): IssueChange {
    const change = this.#issues.get(event.issueId) ?? this.#start(event);
    this.#issues.set(event.issueId, change);
    return change;
  }

  /** Counts an event, and gives its slice. */
  add(event: PreparedEvent): number {
    const { resource, time, count, user, terms, shared } = event;
    const change = this.of(event);
    const labels = JSON.stringify([resource.environment, resource.release]);
    const slice = change.slices.get(labels) ?? findSlice(this.#db, change.issue, resource);
    change.slices.set(labels, slice);
    const entry = { slice, time, count, user, terms, shared };
    this.#cells.add(entry);
    this.#count(event, entry, 1);

    if (time <= (change.earliest?.time ?? Infinity)) change.earliest = event;
    if (isLater(event, change.latest)) change.latest = event;
    return slice;
  }

  /** Takes back a deleted event. With `keepsRest`, the occurrences that were only counted with it stay counted. */
  remove({ event, entry }: Deleted, keepsRest = false): void {
    const count = keepsRest ? 1 : event.count;
    this.#cells.remove(entry, count);
    this.#count({ ...event, count }, entry, -1);
    this.of(event).hasLost = true;
  }

  /** Brings all aggregates up to date, once the events' own rows have been written. */
  write(): void {
    if (this.#issues.size === 0) return;
    this.#cells.write(this.#db);
    writeUsers(this.#db, this.#users);
    writeSpreads(this.#db, this.issues);
    for (const change of this.issues) writeIssue(this.#db, change);
  }

  #start({ issueId, resource, time }: Counted): IssueChange {
    const known = 'SELECT n, last_seen, chosen FROM issues WHERE id = ?';
    const [found, lastSeen = -Infinity, chosen] = this.#db.row<[number, number, string]>(known, issueId) ?? [];
    const sql = 'INSERT INTO issues (id, service, first_seen, last_seen) VALUES (?1, ?2, ?3, ?3)';
    const issue = found ?? Number(this.#db.run(sql, issueId, resource.service, time).lastInsertRowid);
    const sums = { lastSeen, isResolved: chosen === 'resolved', count: 0, countedOnly: 0, hasLost: false };
    return { issue, isNew: !found, ...sums, tallies: new Map(), successors: new Map(), slices: new Map() };
  }

  #count(event: Counted, { user }: Entry, sign: 1 | -1): void {
    const change = this.of(event);
    change.count += sign * event.count;
    change.countedOnly += sign * (event.count - 1);
    if (user !== null) this.#users.push([change.issue, event.resource.environment, user, sign]);
    for (const [key, value] of Object.entries(event.facets)) tally(change.tallies, key, value, sign);
  }
}
