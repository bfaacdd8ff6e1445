import type { Resource } from '../../../events/batch.ts';
import { fullest, inheritance } from '../../rules/replacing.ts';
import type { Store } from '../../store.ts';
import type { Connection } from '../database/connection.ts';
import { deleteEvent, insertEvent } from '../events.ts';
import { insertKeys } from '../grouping.ts';
import { writeStacks, type StackUses } from '../stacks.ts';
import { insertSpan, releaseTrace } from '../traces.ts';
import { Changes, type IssueChange } from './change.ts';
import { deleteIssue } from './issue.ts';
import { inheritAnnouncement, inheritState, markAsKnown } from './state.ts';

/** What `Store.append` takes. */
type Appended = Parameters<Store['append']>[0];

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
  const changes = new Changes(db);
  const resources = new Set<Resource>();
  const stacks: StackUses = new Map();
  const split = new Set<number>();

  for (const event of fullest(events)) {
    // A tombstone outranks every record: what it counted for can no longer be taken back.
    const sql = 'SELECT n, rank FROM events WHERE id = ?1 UNION ALL SELECT 0, 9e999 FROM tombstones WHERE id = ?1';
    const known = db.row<[n: number, rank: number]>(sql, event.id);
    if (known && known[1] >= event.rank) continue;
    const replaced = known && deleteEvent(db, known[0]);
    if (replaced) changes.remove(replaced);
    const change = changes.of(event);
    insertEvent(db, event, { ...changes.add(event), issue: change.issue }, now, stacks);
    resources.add(event.resource);
    if (event.splitFrom) split.add(change.issue);
    if (!replaced) continue;
    const { wantedMaps, traceId } = replaced.event;
    const former = changes.of(replaced.event);
    if (former !== change) former.heirs.set(change, former.heirs.get(change) || wantedMaps.length > 0);
    if (traceId !== event.traceId) releaseTrace(db, traceId, now);
  }

  writeStacks(db, stacks);
  changes.write();
  for (const issue of split) markAsKnown(db, issue);
  insertKeys(db, keys);
  for (const change of changes.issues) if (change.heirs.size > 0) inherit(db, change);
  for (const resource of resources) noteChoices(db, resource, now);
  for (const span of spans) insertSpan(db, span, now);
}
