import { digest } from '../../rules/terms.ts';
import type { Expired } from '../../transfer.ts';
import { UNTALLIED, escape, micros } from '../database/values.ts';
import { hourOf, labelsOf, type Occurrence } from '../write/rows.ts';

/** How the id of a row that stands for expired events begins. */
export const CARRIED = 'carried:';

/** The rows that stand for an issue's expired events. Their keys never vary, so writing them again adds nothing. */
export function toExpiredRows({ issue, cells, countedOnly, users, spreads }: Expired): Occurrence[] {
  const row = (
    cell: Expired['cells'][number],
    time: number,
    name: string,
    fields?: Partial<Occurrence>,
  ): Occurrence => ({
    ...labelsOf({ ...cell, service: issue.service }),
    issue: escape(issue.id),
    id: `${CARRIED}${digest(issue.id, cell.environment, cell.release, name)}`,
    rank: 0,
    time: micros(time),
    hour: hourOf(micros(time)),
    ...fields,
  });
  const counts = cells.flatMap((cell) => [
    row(cell, cell.first, 'first', { count: cell.count }),
    row(cell, cell.last, 'last'),
  ]);

  // In an hour that has a count, since one without is never read.
  const [earliest] = cells as [Expired['cells'][number]];
  const beside = (name: string, fields: Partial<Occurrence>): Occurrence => row(earliest, earliest.first, name, fields);
  const unlabelled = { release: undefined, environment: undefined };
  const tallies = spreads.flatMap(({ key, total, values }) => {
    const known = [...values].map(([value, count]): [string, number] => [escape(value), count]);
    const rest = known.reduce((left, [, count]) => left - count, total);
    if (rest > 0) known.push([UNTALLIED, rest]);
    return known.map(([value, weight]) =>
      beside(JSON.stringify([key, value]), { weight, tallies: [['context', escape(key), value]], ...unlabelled }),
    );
  });
  const sampled = [...users].flatMap(([environment, hashes]) => {
    const cell = environment ? cells.find((each) => each.environment === environment) : earliest;
    const labels = environment ? {} : unlabelled;
    return cell
      ? [...hashes].map((hash) => row(cell, cell.first, `user ${hash} ${environment}`, { user_hash: hash, ...labels }))
      : [];
  });
  return [...counts, beside('counted only', { counted_only: countedOnly }), ...sampled, ...tallies];
}
