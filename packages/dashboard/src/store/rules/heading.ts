import type { Heading } from '../issue.ts';
import { LIMITS } from '../limits.ts';
import type { StoredEvent } from '../records.ts';

/** The heading of an issue that has a count, but no text left. */
export const NO_HEADING: Heading = { title: 'Its details are gone', type: 'Error', fingerprint: '', severity: 'error' };

/** What an issue shows of an event. */
export function headingOf({ message: title, type, culprit, fingerprint, severity, handled }: StoredEvent): Heading {
  return { title, type, culprit, fingerprint, severity, handled };
}

/** The texts of an event in which any part of a word is found, in lower case: its heading's, and its causes'. */
export function searchableOf({ message, type, culprit = '', report }: StoredEvent): string[] {
  const texts = [message, type, culprit];
  for (const layer of report.layers.slice(-LIMITS.searchedLayers)) {
    for (const text of [layer.type, String(layer.code ?? ''), layer.message.slice(0, LIMITS.searchedText)]) {
      if (!texts.some((each) => each.includes(text))) texts.push(text);
    }
  }
  return texts.map((text) => text.toLowerCase());
}
