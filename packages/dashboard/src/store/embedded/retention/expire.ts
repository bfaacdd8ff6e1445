import { HOUR, LIMITS } from '../../limits.ts';
import type { Retention } from '../../store.ts';
import type { Connection } from '../database/connection.ts';
import { expireEvents, expireMap, expireSamples, expireSpans, expireTombstones, shrinkFile } from './steps.ts';

/** Exporters send spans and logs apart, so even a full store lets spans wait this long for their error. */
const SHORTEST_WAIT = 60_000;

function usedBytes(db: Connection): number {
  return (db.number('PRAGMA page_count') - db.number('PRAGMA freelist_count')) * db.number('PRAGMA page_size');
}

/** Applies retention in short transactions, and yields after each so that requests are served in between. */
export function* expire(db: Connection, { days, bytes }: Retention, now: number): Generator<void> {
  const byAge = (): boolean =>
    expireEvents(db, now - days * 24 * HOUR, now) ||
    expireSpans(db, now - LIMITS.spanWaitMs) ||
    expireTombstones(db, now);
  // What is missed least goes first.
  const bySize = (): boolean =>
    usedBytes(db) > bytes &&
    (expireSpans(db, now - SHORTEST_WAIT) ||
      expireTombstones(db, now, HOUR) ||
      expireMap(db, bytes / 2) ||
      expireEvents(db, Infinity, now) ||
      expireSamples(db, now));

  while (db.transaction(() => byAge() || bySize())) yield;

  const pages = db.number('PRAGMA page_count');
  while (db.transaction(() => shrinkFile(db))) yield;
  // The file itself only shrinks at a checkpoint.
  if (db.number('PRAGMA page_count') < pages) db.checkpoint();
}
