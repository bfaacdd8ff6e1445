import type { Snapshot, SourceIssue, SourceSpan, Target } from '../store/transfer.ts';
import { Batches } from './batches.ts';
import { formatCount, type Progress } from './progress.ts';

/** Compares the target's counts with the source's, tells `onDifference` of each that differs, and counts occurrences. */
export async function check(
  source: Snapshot,
  target: Target,
  progress: Progress,
  onDifference: (text: string) => void,
): Promise<number> {
  function compare(what: string, expected: number, found = expected): void {
    if (found !== expected)
      onDifference(`${what}: ${formatCount(expected)} in the source, ${formatCount(found)} in the target`);
  }

  let done = 0;
  let occurrences = 0;
  const issues = new Batches<SourceIssue>(async (batch) => {
    const held = await target.countIssues(batch.map(({ issue }) => issue));
    for (const [index, { issue, kept }] of batch.entries()) {
      compare(`occurrences of issue ${issue.id}`, issue.count, held[index]!.occurrences);
      compare(`events of issue ${issue.id}`, kept, held[index]!.events);
      occurrences += issue.count;
    }
    done += batch.length;
    progress('issues checked', done, source.sizes.issues);
  });
  for (const entry of source.issues()) await issues.add(entry);
  await issues.flush();

  let expected = 0;
  let found = 0;
  const spans = new Batches<SourceSpan>(async (batch) => {
    expected += batch.length;
    found += await target.countSpans(batch);
  });
  // The others expire within the hour, which a long copy may outlast.
  for (const span of source.spans()) if (span.hasError) await spans.add(span);
  await spans.flush();
  compare('spans of traces with an error', expected, found);

  let maps = 0;
  for (const map of source.maps()) if (await target.hasMap(map)) maps++;
  compare('source maps', source.sizes.maps, maps);
  return occurrences;
}
