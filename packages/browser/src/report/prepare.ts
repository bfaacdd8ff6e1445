import type { Kind, Report, Target } from '@tracefault/core';
import { buildWith, clientTraits, layersUntil, matches, stateOf } from '@tracefault/core/internal';
import {
  type HookRunner,
  type Ledger,
  type Occurrence,
  type ReportingOptions,
  applyBeforeSend,
  describe,
  drop,
  prepareReport,
} from '@tracefault/otel/internal';
import { page } from '../setup/page.ts';
import { withoutQueries } from '../watch/url.ts';
import { readFrames } from './frames.ts';

function ownKind(layer: unknown): Kind | undefined {
  return (stateOf(layer)?.traits ?? clientTraits(layer)).kind;
}

/** An occurrence's report as Node would make it, without the statuses of server frameworks. Nothing, if it is dropped. */
export function prepare(
  occurrence: Occurrence,
  options: ReportingOptions,
  ledger: Ledger,
  runHook: HookRunner,
): Occurrence['prepared'] {
  const { error } = occurrence;
  const isIgnored = (layer: unknown): unknown => options.ignore?.some((target: Target) => matches(layer, target));
  if (layersUntil(error, (layer) => ownKind(layer) ?? isIgnored(layer)).every(isIgnored))
    return void drop(ledger, 'ignore');

  const draft = prepareReport(occurrence, page, (_, cleaner) => buildWith(clientTraits, error, cleaner, readFrames));
  const report = applyBeforeSend(
    JSON.parse(JSON.stringify(draft), withoutQueries) as Report,
    options.beforeSend,
    runHook,
  );
  const [kind = 'internal', other] = new Set(layersUntil(error, ownKind).map((layer) => ownKind(layer) ?? 'internal'));
  return report ? describe(report, other ? 'internal' : kind) : void drop(ledger, 'beforeSend');
}
