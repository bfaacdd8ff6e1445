// The order of issues changes while somebody pages through them. So a page keeps the rows that it began with, the next
// one begins where those ended, and whatever has overtaken the reader is announced.
import type { Place } from '../../../src/store/issue.ts';
import { chunks } from '../../../src/store/lists.ts';
import { isBefore } from '../../../src/triage/places.ts';
import { request } from '../api/request.ts';
import type { IssueList } from '../api/shapes.ts';

/** An issue in the list. */
export type Row = IssueList['issues'][number];

/** Which issues a page shows, and the cursor at which it ended when they were placed. */
export interface Placed {
  ids: string[];
  end: string | null;
}

/** A page of the list. */
export interface Rows extends Pick<IssueList, 'states' | 'found'> {
  rows: Row[];
  end: string | null;
  /** The ids of the issues that belong above its end, and are on neither this page nor an earlier one. */
  movedUp: string[];
}

/** What the reader has seen, and is doing once an answer comes. */
export interface Reader {
  seen: string[];
  /** The rows that are to stay in their places. */
  held(): Placed | undefined;
  /** Whether even a row that has left the list is to stay, as it may be under the pointer. */
  isReading(): boolean;
}

const MOST_ROWS = 200;

function getList(asked: URLSearchParams, changes: Record<string, string | null> = {}): Promise<IssueList> {
  const query = Object.entries({ ...Object.fromEntries(asked), ...changes }).filter(([, value]) => value);
  return request(`/issues?${new URLSearchParams(query as string[][]).toString()}`);
}

function placeOf(cursor: string): Place {
  const [value, id] = JSON.parse(atob(cursor.replaceAll('-', '+').replaceAll('_', '/'))) as [number, string];
  return { value, id };
}

/** The list from its top down to a cursor. */
async function listUpTo(asked: URLSearchParams, end: string | null, top?: IssueList): Promise<Row[]> {
  const isWithin = (cursor: string): boolean => !end || !isBefore(placeOf(end), placeOf(cursor));
  const from = (cursor: string | null): Promise<IssueList> => getList(asked, { cursor, limit: String(MOST_ROWS) });
  let part = top ?? (await from(null));
  const rows = [...part.issues];
  while (part.next && part.next !== end && isWithin(part.next)) {
    part = await from(part.next);
    rows.push(...part.issues);
  }
  return rows.filter(({ cursor }) => isWithin(cursor));
}

/** Loads a page. An issue that was erased always leaves it, and one that was merged gives its place to the merge. */
export async function loadRows(asked: URLSearchParams, reader: Reader): Promise<Rows> {
  const list = await getList(asked);
  const seen = new Set(reader.seen);
  const unseen = list.issues.map(({ id }) => id).filter((id) => !seen.has(id));
  const { ids, end } = reader.held() ?? { ids: unseen, end: list.next };

  const above = await listUpTo(asked, end, asked.has('cursor') ? undefined : list);
  const known = new Map([...list.issues, ...above].map((row) => [row.id, row]));
  // A row that is not above the end any more has moved down, has been merged, or has left the list.
  const left = ids.filter((id) => !known.has(id));
  const state = reader.isReading() ? null : asked.get('state');
  for (const some of chunks(left, MOST_ROWS)) {
    const { issues } = await getList(asked, { ids: some.join(), state, cursor: null, limit: String(MOST_ROWS) });
    for (const row of issues) for (const { id } of row.merged ?? [row]) known.set(id, row);
  }

  const shown = new Map(ids.flatMap((id) => known.get(id) ?? []).map((row) => [row.id, row]));
  const rows = [...shown.values()].filter(({ id }) => !seen.has(id));
  const isUsedUp = rows.length === 0 && unseen.length > 0;
  if (isUsedUp) return loadRows(asked, { ...reader, held: () => undefined });
  // Somebody who came by a link to a later page has not begun at the top.
  const hasBegunAtTop = seen.size > 0 || !asked.has('cursor');
  const movedUp = hasBegunAtTop ? above.map(({ id }) => id).filter((id) => !seen.has(id) && !shown.has(id)) : [];
  return { states: list.states, found: list.found, rows, end, movedUp };
}
