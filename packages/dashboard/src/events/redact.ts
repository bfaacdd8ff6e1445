// Other SDKs send what they are given. All of it passes core's rules before it is stored, printed or announced.
import type { Report } from '@tracefault/core';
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

function redactSpan(span: Span): void {
  const cleaner = createCleaner();
  span.attributes = cleanContext(span.attributes, cleaner);
  span.name = cleanText(span.name, cleaner);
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
