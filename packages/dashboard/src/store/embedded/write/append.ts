import type { Resource } from '../../../events/batch.ts';
import { fullest, inheritance } from '../../rules/replacing.ts';
import type { Store } from '../../store.ts';
import type { Connection } from '../database/connection.ts';
import { deleteEvent, insertEvent, type Counted } from '../events.ts';
import { insertKeys } from '../grouping.ts';
import { writeStacks, type StackUses } from '../stacks.ts';
import { insertSpan, releaseTrace } from '../traces.ts';
import { IssueChange } from './change.ts';
import { deleteIssue, writeIssue } from './issue.ts';
import { writeSpreads } from './spread.ts';
import { inheritAnnouncement, inheritState, markAsKnown } from './state.ts';

/** What `Store.append` takes. */
type Appended = Parameters<Store['append']>[0];

function startChange(db: Connection, { issueId, resource, time }: Counted): IssueChange {
  const found = db.row<[number]>('SELECT n FROM issues WHERE id = ?', issueId);
  if (found) return new IssueChange(found[0], false);
  const sql = 'INSERT INTO issues (id, service, first_seen, last_seen) VALUES (?1, ?2, ?3, ?3)';
  return new IssueChange(Number(db.run(sql, issueId, resource.service, time).lastInsertRowid), true);
}

function noteChoices(db: Connection, resource: Resource, now: number): void {
  for (const kind of ['service', 'environment', 'release'] as const) {
    const value = resource[kind];
    if (value !== undefined) db.run('INSERT OR REPLACE INTO choices VALUES (?, ?, ?)', kind, value, now);
  }
}

/** Hands on what is known of an issue to those that its events moved to, and deletes it if none is left. */
function inherit(db: Connection, { issue, heirs }: IssueChange): void {
  const isEmptied = db.number('SELECT count FROM issues WHERE n = ?', issue) <= 0;
  for (const [heir, wasUnmapped] of heirs) {
    const { state, announcement } = inheritance({ wasUnmapped, isEmptied, isHeirNew: heir.isNew });
    if (announcement) inheritAnnouncement(db, issue, heir.issue);
    if (state) inheritState(db, issue, heir.issue);
  }
  if (isEmptied) deleteIssue(db, issue);
}

/** Answers `Store.append`, within a transaction. */
export function append(db: Connection, { events, spans, keys = [] }: Appended, now: number): void {
  const changes = new Map<string, IssueChange>();
  const resources = new Set<Resource>();
  const stacks: StackUses = new Map();
  const split = new Set<number>();
  const changeOf = (event: Counted): IssueChange => {
    const change = changes.get(event.issueId) ?? startChange(db, event);
    changes.set(event.issueId, change);
    return change;
  };

  for (const event of fullest(events)) {
    // A tombstone outranks every record: what it counted for can no longer be taken back.
    const sql = 'SELECT n, rank FROM events WHERE id = ?1 UNION ALL SELECT 0, 9e999 FROM tombstones WHERE id = ?1';
    const known = db.row<[n: number, rank: number]>(sql, event.id);
    if (known && known[1] >= event.rank) continue;
    const replaced = known && deleteEvent(db, known[0]);
    const change = changeOf(event);
    insertEvent(db, event, change.issue, now, stacks);
    change.add(event);
    resources.add(event.resource);
    if (event.splitFrom) split.add(change.issue);
    if (!replaced) continue;
    const former = changeOf(replaced);
    former.remove(replaced);
    if (former !== change) former.heirs.set(change, former.heirs.get(change) || replaced.wantedMaps.length > 0);
    if (replaced.traceId !== event.traceId) releaseTrace(db, replaced.traceId, now);
  }

  writeStacks(db, stacks);
  writeSpreads(db, [...changes.values()]);
  for (const change of changes.values()) writeIssue(db, change);
  for (const issue of split) markAsKnown(db, issue);
  insertKeys(db, keys);
  for (const change of changes.values()) if (change.heirs.size > 0) inherit(db, change);
  for (const resource of resources) noteChoices(db, resource, now);
  for (const span of spans) insertSpan(db, span, now);
}
