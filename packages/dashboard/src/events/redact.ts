// Other SDKs send what they are given. All of it passes core's rules before it is stored, printed or announced.
import type { Json, Report } from '@tracefault/core';
import {
  type Cleaner,
  cleanContext,
  cleanFrame,
  cleanText,
  createCleaner,
  forIncidental,
  redactMessage,
} from '@tracefault/core/internal';
import { recognise } from '../grouping/recognise.ts';
import type { Batch, ErrorEvent, Span } from './batch.ts';
import { digest } from './event.ts';

/** A copy, since the bug that was recognised in the original goes on reading that. */
function redactReport(report: Report, cleaner: Cleaner): Report {
  // First, so that a secret which the context names also leaves the messages.
  const context = report.context && cleanContext(report.context, cleaner);
  const ofMessages = forIncidental(cleaner);
  const layers = report.layers.map((layer) => {
    const clean = { ...layer, type: cleanText(layer.type, cleaner), message: cleanText(layer.message, ofMessages) };
    clean.context &&= cleanContext(clean.context, ofMessages);
    clean.frames &&= clean.frames.map((frame) => cleanFrame(frame));
    return clean;
  });
  return { ...report, layers, ...(context && { context }) };
}

function redactEvent(event: ErrorEvent): void {
  const cleaner = createCleaner();
  const [given, spanName] = [event.report, event.scene?.span];
  const report = redactReport(given, cleaner);
  event.report = report;
  const text = (raw: string): string => cleanText(raw, forIncidental(cleaner));
  event.type = text(event.type);
  event.message = text(event.message);
  event.body &&= text(event.body);
  // With its digest, so that two of them stay two issues.
  const fingerprint = text(event.fingerprint);
  if (fingerprint !== event.fingerprint) event.fingerprint = `${fingerprint} ${digest(event.fingerprint).slice(0, 16)}`;
  event.reportProblem &&= text(event.reportProblem);
  // It may be longer than any one text, and so is cleaned without a cut.
  event.stacktrace &&= redactMessage(
    [...cleaner.hidden].reduce((rest, [secret, mark]) => rest.replaceAll(secret, mark), event.stacktrace),
  );
  if (event.scene?.span) event.scene = { ...event.scene, span: text(event.scene.span) };
  // The words that explain its group have lost the punctuation by which a rule knows a secret, so they are made anew.
  if (given.grouping && JSON.stringify(given) + spanName !== JSON.stringify(report) + event.scene?.span) {
    report.grouping = { ...given.grouping, parts: recognise({ report, scene: event.scene }).parts };
  }
}

/** The values of each key that the rules have left as they are. Most of a span's attributes come again with the next. */
const harmless = { values: new Map<string, Set<Json>>(), size: 0 };
const MOST_HARMLESS = 20_000;
/** With no more than these, no limit cuts a span's attributes. */
const SMALL = { keys: 50, characters: 1000 };
/** The rules read these together, as a header's name and value. */
const PAIRED = new Set(['name', 'key', 'value']);

/** Whether the rules leave an attribute as it is, whatever other harmless ones stand beside it. */
function isHarmless(key: string, value: Json): boolean {
  if (harmless.values.get(key)?.has(value)) return true;
  if (typeof value === 'object' || PAIRED.has(key) || String(value).length > SMALL.characters) return false;
  if (cleanContext({ [key]: value }, createCleaner())[key] !== value) return false;
  if (++harmless.size > MOST_HARMLESS) Object.assign(harmless, { values: new Map(), size: 0 });
  harmless.values.set(key, (harmless.values.get(key) ?? new Set<Json>()).add(value));
  return true;
}

function redactSpan(span: Span): void {
  const { attributes, name } = span;
  const keys = Object.keys(attributes);
  const isClean = keys.length <= SMALL.keys && keys.every((key) => isHarmless(key, attributes[key]!));
  if (isClean && !span.statusMessage && isHarmless('span.name', name)) return;

  const cleaner = createCleaner();
  if (!isClean) span.attributes = cleanContext(attributes, cleaner);
  span.name = cleanText(name, cleaner);
  span.statusMessage &&= cleanText(span.statusMessage, forIncidental(cleaner));
}

/** Redacts a batch in place. A report of our own SDK has passed its app's rules, which may allow more than ours. */
export function redactBatch({ events, spans }: Batch): void {
  for (const event of events) if (!event.whole) redactEvent(event);
  spans.forEach(redactSpan);
  for (const resource of new Set([...events, ...spans].map((each) => each.resource))) {
    resource.attributes = cleanContext(resource.attributes, createCleaner());
  }
}
