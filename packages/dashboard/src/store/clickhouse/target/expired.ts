import type { StoredEvent } from '../../records.ts';
import type { Expired } from '../../transfer.ts';
import { HOUR_MICROS, UNTALLIED, digest, escape, micros } from '../database/values.ts';
import { hourOf, toOccurrence, type Occurrence } from '../write/rows.ts';

/** The rows that stand for an issue's expired events. Their keys never vary, so writing them again adds nothing. */
export function toExpiredRows({ issue, hours, spreads }: Expired): Occurrence[] {
  const [first, last] = [micros(issue.firstSeen), micros(issue.lastSeen)];
  const heading = { ...issue, issueId: issue.id, message: issue.title, time: 0, rank: 0, count: 0, facets: {} };
  const base = toOccurrence({ ...heading, resource: { service: issue.service } } as unknown as StoredEvent);
  const row = (name: string, time: number, fields?: Partial<Occurrence>): Occurrence => {
    return { ...base, id: `carried:${first}:${name}`, time, hour: hourOf(time), ...fields };
  };
  const counts = [...hours].map(([hour, count]) => row('hour', Math.max(first, hour * HOUR_MICROS), { count }));
  // In an hour that has a count, since one without is never read.
  const { time } = counts[0]!;
  const tallies = spreads.flatMap(({ of, key, total, values }) => {
    const known = [...values].map(([value, count]): [string, number] => [escape(value), count]);
    const rest = known.reduce((left, [, count]) => left - count, total);
    if (rest > 0) known.push([UNTALLIED, rest]);
    return known.map(([value, weight]) => {
      const filter = of !== 'context' && value !== UNTALLIED && { [of]: value };
      return row(String(digest(of, key, value)), time, { weight, tallies: [[of, escape(key), value]], ...filter });
    });
  });
  return [row('first', first), row('last', last), ...counts, ...tallies];
}
