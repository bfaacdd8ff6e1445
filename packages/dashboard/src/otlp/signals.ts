/** The names under which each signal nests its records, and counts the rejected ones. */
export const SIGNALS = {
  traces: { resources: 'resourceSpans', scopes: 'scopeSpans', records: 'spans', rejected: 'rejectedSpans' },
  logs: { resources: 'resourceLogs', scopes: 'scopeLogs', records: 'logRecords', rejected: 'rejectedLogRecords' },
} as const;

/** A signal that the receiver reads. */
export type Signal = keyof typeof SIGNALS;
