import type { Describer } from './describer.ts';
import { type Versioned, shared } from './shared.ts';

/** The names of the built-in rules that recognise a secret, or an e-mail address, by its value. */
export type RedactRule =
  'private-key' | 'url-credentials' | 'url-token' | 'jwt' | 'auth-scheme' | 'key-value' | 'api-key' | 'card' | 'email';

/** Changes to the redaction rules. */
export interface RedactOptions {
  /** More keys to hide. A string matches in any case and separator style. */
  keys?: readonly (string | RegExp)[];
  /** Keys to show although a rule would hide them. */
  allowKeys?: readonly (string | RegExp)[];
  /** More text to hide, wherever it appears. */
  values?: readonly (string | RegExp)[];
  /** Built-in value rules to switch off. */
  disable?: readonly RedactRule[];
}

/** What `configure` can change. */
export interface Settings {
  /** `'all'` (the default), `'first'` (wraps take no call site) or `'none'`. */
  stacks?: 'all' | 'first' | 'none';
  /** Frames in a full stack. Defaults to the engine's limit. */
  stackDepth?: number;
  /** Replaces the changes of an earlier call; `{}` restores the built-in rules. */
  redact?: RedactOptions;
  /** How more libraries' errors are reported. They are added to those of earlier calls, and are asked first. */
  describers?: readonly Describer[];
}

/** Version 1 of the settings that all copies share. Fields are only ever added. */
interface SharedSettings extends Settings, Versioned {
  /** Set by the reporting SDK, so that a fault remembers the span in which it was made. */
  origin?: () => unknown;
  /** What each copy has been given as `redact`. */
  redactOfCopies?: Map<object, RedactOptions | undefined>;
}

/** One object for all copies of this package, so that a library's copy obeys the app's redaction rules. */
export const settings: SharedSettings = /* @__PURE__ */ shared<SharedSettings>('tracefault.settings', { version: 1 });
