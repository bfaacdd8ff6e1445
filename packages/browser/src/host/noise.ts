import { decidingLayer, foreignTraits, readText } from '@tracefault/core/internal';
import { page } from '../page/page.ts';
import { readFrames } from './report-rules.ts';

/** The scheme of a browser extension's files. */
export const EXTENSION = /-extension:\//;

/** Why an error that nothing has handled is no bug of the page's, if it is none. */
export function noiseOf(thrown: unknown): string | undefined {
  const error = decidingLayer(thrown);
  const message = readText(error, 'message') ?? '';
  if (message.startsWith('ResizeObserver loop')) return 'ResizeObserver';
  // IndexedDB aborts a transaction that has failed.
  const isAbort = foreignTraits(error).kind === 'cancelled' && !/transaction/i.test(message);
  if (isAbort || page.aborts?.has(error)) return 'abort';
  // An extension that only passes the page's calls on, or is called by it, has the page's frames beside its own.
  const placed = readFrames(error, true)?.frames?.filter((frame) => frame.line) ?? [];
  return placed[0] && placed.every((frame) => EXTENSION.test(frame.file)) ? 'extension' : undefined;
}
