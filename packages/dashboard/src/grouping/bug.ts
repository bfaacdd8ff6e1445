import type { JsonObject, Report } from '@tracefault/core';

/** What is known of where an error was recorded, beside its report. */
export interface Scene {
  /** The language that its stack was read as, unless that is JavaScript. */
  language?: string;
  /** The name of the span that carried it. */
  span?: string;
  /** The function or file that its `code.*` attributes name. */
  code?: string;
}

/** An error, as far as it is grouped. */
export interface Subject {
  report: Report;
  scene?: Scene;
  resource?: { release?: string; attributes: JsonObject };
}

/** One way to know a bug again. Two errors that share a key are one bug. */
export interface Key {
  text: string;
  /** Names this key in one build. If another place of that build has it, this is another bug, and the key is void. */
  unless?: string;
  /** What its issue learns in place of `text`, for a key that matches only errors of another form. */
  learns?: string;
}

/** How the bug of an error is recognised. */
export interface Bug {
  /** What identifies it, in words. */
  parts: string[];
  /** What is the same for each of its occurrences in one build. Where that is new, its keys are learnt. */
  place: string;
  /** Surest first. Most errors are known by `parts` and `place`, so these are worked out on demand. */
  keys(): Key[];
  /** The key that is left without its scene, which the first release did not keep. */
  sceneless?: string;
  /** Set for a failed connection and a refused call, of which there can be as many as there are hosts and URLs. */
  family?: 'host' | 'endpoint';
}

/** A key of some values. */
export const keyOf = (...values: unknown[]): Key => ({ text: JSON.stringify(values) });

/** A key that holds between builds. Within `build`, if that is known, two places are two bugs. */
export const acrossBuilds = ({ text }: Key, build: string | undefined): Key => ({
  text,
  unless: build && text + build,
});

/** A bug that has nothing but its parts to be known by. */
export function known(parts: string[]): Bug {
  return { parts, place: keyOf(parts).text, keys: () => [keyOf(parts)] };
}
