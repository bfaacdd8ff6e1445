/** What one OTLP request may hold. */
export const LIMITS = {
  /** Both as sent and after decompression. On its way to the store, a request takes several times its size. */
  bytes: 32 * 1024 * 1024,
  /** What all requests under way may hold together. A larger one is taken when it is alone. */
  concurrentBytes: 16 * 1024 * 1024,
  /** Messages within messages. In JSON, objects and arrays each have this many levels. */
  nesting: 64,
  /** Fields and list items. Two bytes can decode to a whole object, so the size alone does not bound memory. */
  values: 1_000_000,
  /** Exceptions, each of which costs far more than its few bytes. A Collector's default batch has 8,192 records. */
  errors: 10_000,
} as const;
