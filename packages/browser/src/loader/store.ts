import { type EarlyError, storedKeys } from './early-errors.ts';

const MOST_STORED = 20;
const MOST_CHARACTERS = 50_000;
const MOST_DEPTH = 6;

/** The rules that redact come with the SDK, so what tends to hold a secret or a body is not stored at all. */
const UNSAFE_KEY = /pass|token|secret|auth|key$|cookie|^(config|request|response|headers|body|data)$/i;

/** What errors, events and elements keep on their prototypes. */
const INHERITED = 'name message stack code status cause type error reason filename lineno colno'.split(' ');

/** Any value as plain data. */
function toPlain(value: unknown, depth: number): unknown {
  if (Object(value) !== value) return typeof value === 'bigint' ? `${value}` : value;
  if (depth > MOST_DEPTH) return undefined;
  if (Array.isArray(value)) return value.slice(0, MOST_STORED).map((item) => toPlain(item, depth + 1));
  const keys = [...Object.keys(value as object), ...INHERITED].filter((key) => !UNSAFE_KEY.test(key));
  const fields = keys.slice(-50).map((key) => [key, toPlain((value as Record<string, unknown>)[key], depth + 1)]);
  return Object.fromEntries(fields);
}

/** Stores an error, as far as there is room. */
export function storeEarly(prefix: string, early: EarlyError): void {
  try {
    const debugIds: unknown = Reflect.get(globalThis, '__tracefaultDebugIds');
    const context = { page: early.context!.page.replace(/\?[^#]*|#[^/]*=.*/g, '') };
    const text = JSON.stringify({ ...(toPlain(early, 0) as object), context, debugIds });
    const hasRoom = text.length < MOST_CHARACTERS && storedKeys(prefix).length < MOST_STORED;
    if (hasRoom) localStorage.setItem(prefix + early.id, text);
  } catch {
    // Storage is blocked or full, or this is a worker. The error still waits in memory.
  }
}
