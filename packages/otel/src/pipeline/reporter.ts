import type { Span } from '@opentelemetry/api';
import { summarize } from '@tracefault/core';
import { failSpan, isFailure } from '../export/record.ts';
import type { DeliveryStats } from '../export/stats.ts';
import { activeSpan, carrier, scopes, scopesAround } from '../occurrence/active.ts';
import { type Occurrence, type Sighting, type Stamp, hasGained, newStamp, update } from '../occurrence/occurrence.ts';
import type { Scope } from '../occurrence/scope.ts';
import { locate, remember } from '../occurrence/track.ts';
import { toAttributes } from '../report/attributes.ts';
import { createHookRunner } from '../report/hooks.ts';
import type { ReportingOptions } from '../report/options.ts';
import { errorTypeOf } from '../report/prepare.ts';
import { currentTurn } from '../runtime/timers.ts';
import { createBudgetNamer } from './budgets.ts';
import type { Host } from './host.ts';
import { createPendingReports } from './pending.ts';
import { createPreparer } from './preparer.ts';
import { createRateLimiter, takeOutOfTally } from './rate-limit.ts';
import { createSender } from './sender.ts';

/** Turns sightings of errors into span events and records. */
export interface Reporter {
  /** Records a sighting and returns its occurrence's id. It never throws. One that has waited brings its `stamp`. */
  record(error: unknown, sighting: Sighting, stamp?: Stamp): string;
  /** Exports everything that is held back or counted. */
  release(): void;
  /** Says that a scope has closed. */
  closed(): void;
  /** How many occurrences are held back or counted. */
  held(): number;
  /** The global context and breadcrumbs. */
  global: Scope;
}

/** The pipeline from a thrown value to the host's exporter: occurrence, report, rate limit, span event and record. */
export function createReporter(host: Host, options: ReportingOptions, stats: DeliveryStats): Reporter {
  const { signal, rateLimit = { perSecond: 10 } } = options;
  const rules = { ...host, grouping: options.grouping };
  const runHook = createHookRunner(stats);
  const prepare = createPreparer(rules, options, stats, runHook);
  const sendRecord = createSender(rules, options, runHook);
  const budgetOf = createBudgetNamer();
  const pending = createPendingReports(send);
  const limiter = createRateLimiter(rateLimit ? rateLimit.perSecond : Infinity, (tally) =>
    send(tally.sample, tally.count),
  );

  /** Follows one sighting through the pipeline. */
  function follow(error: unknown, sighting: Sighting, stamp: Stamp): string {
    const around = scopesAround(sighting.scope);
    if (host.excuse?.(error, sighting, around, options, runHook)) return stamp.id;

    const occurrence = locate(error, sighting, around, stamp);
    const isFirst = !occurrence.how;
    const gained = hasGained(occurrence, error);
    const isNews = update(occurrence, error, sighting);
    occurrence.turn = currentTurn();
    occurrence.around = around;
    occurrence.span ??= isFirst ? host.fallbackSpan?.() : sighting.span;
    if (occurrence.severity === 'fatal') takeOutOfTally(occurrence);

    if (isFirst || (isNews && occurrence.prepared && !occurrence.tally)) {
      occurrence.prepared = prepare(occurrence);
      if (occurrence.prepared) admit(occurrence, isFirst);
    }
    remember(occurrence, sighting, host.mostCounted);

    const span = sighting.span ?? occurrence.span;
    if (span?.isRecording()) mark(span, occurrence, gained, sighting.failSpan);
    host.onRecorded?.(occurrence, span);
    return occurrence.id;
  }

  function admit(occurrence: Occurrence, isFirst: boolean): void {
    const isLimited = isFirst && rateLimit && occurrence.severity !== 'fatal';
    if (isLimited) occurrence.tally = limiter.count(occurrence, budgetOf(occurrence.prepared!.report));
    if (!occurrence.tally) pending.add(occurrence);
  }

  /** Gives a span the `exception` event, unless an inner span has shown as much, and fails it. */
  function mark(span: Span, occurrence: Occurrence, gained: boolean, wantsFailure: boolean | undefined): void {
    const { error, severity, prepared, tally, events } = occurrence;
    const isNews = (gained || events.length === 0) && !events.includes(span);
    if (prepared && !tally && isNews && signal !== 'log') {
      if (!host.deferEvent?.(span, occurrence)) {
        const route = host.exporter.route();
        span.addEvent('exception', toAttributes(occurrence, rules, route === 'spans' || route === 'none'));
      }
      events.push(span);
    }
    const fails = wantsFailure ?? (prepared && isFailure(severity));
    if (fails) failSpan(span, prepared?.errorType ?? errorTypeOf(error, host.identity), prepared?.message);
  }

  function send(occurrence: Occurrence, count = 1): void {
    guarded(() => sendRecord(occurrence, count), count);
  }

  function guarded<T>(step: () => T, count = 1): T | undefined {
    try {
      return step();
    } catch (error) {
      stats.drop('internal error', count);
      stats.lastError = summarize(error);
      return undefined;
    }
  }

  function settlePending(): void {
    if (host.isEager?.()) pending.settle();
  }

  return {
    global: scopes.global,
    held: () => pending.size() + limiter.size(),
    closed: settlePending,
    release() {
      pending.flush();
      limiter.flush();
    },
    record(error, given, stamp = newStamp()) {
      const id = guarded(() => {
        const place = { scope: given.scope ?? carrier().getStore(), span: given.span ?? activeSpan() };
        // Not a spread with more fields: for each of those, V8 leaves a hidden class in the old generation.
        return follow(error, Object.assign({}, given, place), stamp);
      });
      settlePending();
      return id ?? stamp.id;
    },
  };
}
