import { HOUR } from '../../limits.ts';
import type { SpanKey } from '../../records.ts';
import { digest } from '../../rules/terms.ts';

/** An hour in microseconds, the unit of every stored time. */
export const HOUR_MICROS = HOUR * 1000;

/** A day in microseconds. */
export const DAY_MICROS = 24 * HOUR_MICROS;

/** Text as it is stored: with JSON's escapes, since UTF-8 has no lone surrogates and they must stay distinct. */
export const escape = (text: string): string => JSON.stringify(text).slice(1, -1);

/** Undoes `escape`. */
export const unescape = (text: string): string => JSON.parse(`"${text}"`) as string;

/** Stands for values that are counted but not known. No escaped text looks like it. */
export const UNTALLIED = '"';

/** Outranks every record of an erased event, so that a sender who repeats it does not bring it back. */
export const TOMBSTONE_RANK = 2 ** 52;

/** A time as it is stored. ClickHouse does not read every decimal fraction back as the same float. */
export const micros = (ms: number): number => Math.round(ms * 1000);

/** What an event that waits for a span is found by. */
export const spanDigest = ({ traceId, spanId }: SpanKey): number => digest(traceId, spanId);
