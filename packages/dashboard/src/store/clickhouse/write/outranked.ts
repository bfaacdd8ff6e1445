import { askInChunks } from '../../lists.ts';
import type { Database } from '../database/database.ts';
import { mark } from '../database/marks.ts';
import { DAY_MICROS } from '../database/values.ts';
import type { RecordKey } from './rows.ts';

/** A record that has lost to a fuller one of the same event. */
export interface Outranked {
  record: RecordKey;
  trace: string;
  /** Whether it was waiting for a source map. */
  unmapped: number;
  /** Whether it is, or may soon be, a sample. Its retraction must then last as long. */
  lasting: number;
  /** The winner's issue. */
  heir: string;
}

// Among equal ranks the earliest wins, so that every process picks the same one.
const RIVALS = `
  SELECT id, arraySort(r -> (-r.1, r.2, r.3), groupUniqArray((rank, time, issue))) AS rivals,
    groupArray((rank, time, issue, trace, unmapped)) AS details, max(lasting) AS sampled, ${mark('events')} AS horizon
  FROM records WHERE key IN {keys:Array(UInt64)} GROUP BY id HAVING length(rivals) > 1`;

type Rival = [rank: number, time: number, issue: string];
interface Row {
  id: string;
  rivals: [Rival, ...Rival[]];
  details: [...Rival, trace: string, unmapped: number][];
  sampled: number;
  horizon: number;
}

function losersOf({ id, rivals: [winner], details, sampled, horizon }: Row): Outranked[] {
  return details
    .filter((record) => winner.some((value, index) => value !== record[index]))
    .map(([rank, time, issue, trace, unmapped]) => {
      const lasting = Number(sampled || time < horizon + DAY_MICROS);
      return { record: { issue, time, id, rank }, trace, unmapped, lasting, heir: winner[2] };
    });
}

/** The records that must not count, among all those of the events with these digests. */
export async function findOutranked(db: Database, digests: readonly number[]): Promise<Outranked[]> {
  const rows = await askInChunks(digests, (keys) => db.rows<Row>(RIVALS, { keys }), 4000);
  return rows.flatMap(losersOf);
}
