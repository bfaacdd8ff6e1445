import { REDACTED } from '../redact/secret.ts';
import { redactText } from '../redact/text.ts';
import { LIMITS, cut } from './limits.ts';

/** What one pass over an error's values needs to know, and what it learns. */
export interface Cleaner {
  /** Whether the redaction rules apply. `secret` values are hidden either way. */
  redact: boolean;
  /** Whether lazy values of level `'debug'` are computed. */
  debug?: boolean;
  /** The values that were hidden by key, so that messages which quote them lose them too. */
  hidden: Set<string>;
  /** How often something was hidden. */
  hits: number;
  /** How many more characters the current context may take. */
  room: number;
  /** The text for an error that is met as a value. */
  describe?: (error: Error) => string;
}

/** A cleaner that has seen nothing yet. */
export function createCleaner(redact = true, debug?: boolean): Cleaner {
  return { redact, debug, hidden: new Set(), hits: 0, room: 0 };
}

/** How far past the limit a long text is read, so that a secret which straddles the cut is still recognised. */
const OVERLAP = 2048;

/** A text, redacted and bounded. */
export function cleanText(text: string, cleaner: Cleaner, isCode?: boolean): string {
  const partial = text.length > LIMITS.string + OVERLAP;
  const window = partial ? text.slice(0, LIMITS.string + OVERLAP) : text;
  let shown = window;
  if (cleaner.hidden.size > 0) {
    // Longest first, since one secret may hold another.
    for (const value of [...cleaner.hidden].sort((a, b) => b.length - a.length))
      shown = shown.replaceAll(value, REDACTED);
  }
  if (cleaner.redact) shown = redactText(shown, isCode);
  if (shown !== window) cleaner.hits++;
  // Redaction shortens a text, which could bring the window's ragged end, and half a secret, into view.
  const isRagged = partial && !/\[redacted]\\?["'`]?$/.test(shown);
  return cut(isRagged ? shown.slice(0, -OVERLAP).replace(/[\ud800-\udbff]$/, '') : shown, LIMITS.string, partial);
}

/** Notes that a value is secret, and returns what stands in its place. */
export function hide(value: unknown, cleaner: Cleaner): string {
  cleaner.hits++;
  // Short values, as in `auth: 'none'`, would blank out ordinary words wherever they appear.
  const isTelling = typeof value === 'string' && value.length > 5 && !REDACTED.includes(value);
  if (isTelling && cleaner.hidden.size < LIMITS.keys) cleaner.hidden.add(value);
  return REDACTED;
}
