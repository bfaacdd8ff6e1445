import { type Report, summarize } from '@tracefault/core';
import {
  type Cleaner,
  cleanContext,
  cleanText,
  forIncidental,
  isThenable,
  summarizeReport,
} from '@tracefault/core/internal';
import type { DeliveryStats } from '../export/stats.ts';
import type { EditedReport, ReportingOptions } from './options.ts';
import { chooseGroup, cleanNotesAgain, groupOf } from './prepare.ts';

/** Runs one of the app's hooks. One that throws, or that is reached from inside a hook, gives `undefined`. */
export type HookRunner = <T>(name: string, hook: () => T) => T | undefined;

/** A hook runner that notes failures in `stats`. */
export function createHookRunner(stats: DeliveryStats): HookRunner {
  let running = false;
  return (name, hook) => {
    // A hook that logs, through a logger that reports, would otherwise never end.
    if (running) return undefined;
    const note = (error: unknown): void => stats.warn(`${name} threw: ${summarize(error)}`);
    try {
      running = true;
      const result = hook();
      if (!isThenable(result)) return result;
      result.then(undefined, note);
    } catch (error) {
      note(error);
    } finally {
      running = false;
    }
    return undefined;
  };
}

/** A copy of a report for the app's hooks, which may change it. */
export function copyReport<T extends EditedReport>(report: T): T {
  return JSON.parse(JSON.stringify(report)) as T;
}

/** The report as `beforeSend` leaves it, cleaned again, or `null` if that drops it. Throws if it leaves no report. */
export function applyBeforeSend(
  report: Report,
  beforeSend: NonNullable<ReportingOptions['beforeSend']>,
  cleaner: Cleaner,
): Report | null {
  const draft = copyReport(report);
  const result = beforeSend(draft);
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new TypeError('it must be synchronous');
  }
  if (result === null || result === false) return null;

  const { fingerprint, ...edited } = copyReport(result ?? draft);
  for (const layer of edited.layers) layer.context &&= cleanContext(layer.context, cleaner);
  cleanNotesAgain(edited, cleaner);
  for (const layer of edited.layers) {
    layer.message = cleanText(layer.message, forIncidental(cleaner));
    for (const key of ['type', 'hint', 'publicMessage'] as const) layer[key] &&= cleanText(layer[key], cleaner);
  }
  // It throws for layers that form no tree.
  summarizeReport(edited);
  const keepsGroup = fingerprint === undefined || fingerprint === report.fingerprint;
  return { ...edited, ...(keepsGroup ? groupOf(report) : chooseGroup(edited, [fingerprint].flat(), cleaner)) };
}
