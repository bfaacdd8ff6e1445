import { Conflict, wrap } from '@tracefault/core';
import { openTarget } from '../store/clickhouse/index.ts';
import { openSnapshot } from '../store/embedded/snapshot.ts';
import type { Snapshot, Target } from '../store/transfer.ts';
import { check } from './check.ts';
import { copy } from './copy.ts';
import { createProgress, formatCount } from './progress.ts';

/** Everything that `tracefault migrate` can be told. */
export interface MigrateOptions {
  data: string;
  store: string;
  cluster?: string;
  /** Takes each line of progress. */
  print: (line: string) => void;
  onDifference: (text: string) => void;
}

async function copyAndCheck(source: Snapshot, target: Target, { print, onDifference }: MigrateOptions): Promise<void> {
  const progress = createProgress(print);
  let differences = 0;
  let occurrences: number;
  try {
    const present = await copy(source, target, progress);
    if (present > 0) print(`events that were there already: ${formatCount(present)}`);
    occurrences = await check(source, target, progress, (text) => {
      differences++;
      onDifference(text);
    });
  } catch (error) {
    throw wrap(error, 'the copy is unfinished, and the same command resumes it');
  }
  if (differences > 0) {
    throw new Conflict(
      'the counts differ; stop the dashboard that uses --data, and migrate into a database that has no other events from that time',
    );
  }
  print(`The counts match. Occurrences in all: ${formatCount(occurrences)}`);
}

/** Copies an embedded store into ClickHouse, and rejects unless their counts then match. */
export async function migrate(options: MigrateOptions): Promise<void> {
  const source = openSnapshot(options.data);
  try {
    const target = await openTarget(options.store, { cluster: options.cluster });
    await copyAndCheck(source, target, options).finally(() => target.close());
  } finally {
    source.close();
  }
}
