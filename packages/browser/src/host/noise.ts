import { decidingLayer, foreignTraits, read, readPath, readText, safely } from '@tracefault/core/internal';
import { diedWithPage } from '../page/leaving.ts';
import { page } from '../page/page.ts';
import { readFrames } from './report-rules.ts';

/** The scheme of a browser extension's files. */
export const EXTENSION = /-extension:\//;

/** Why an error is no bug of the page's, if it is none. */
export function noiseOf(thrown: unknown, handled: boolean | undefined): string | undefined {
  const error = decidingLayer(thrown);
  // Also where the app reports it, which cannot tell it from a failure of the network.
  if (safely(() => diedWithPage(error))) return 'left the page';
  if (handled) return undefined;
  const message = readText(error, 'message') ?? '';
  if (message.startsWith('ResizeObserver loop')) return 'ResizeObserver';
  // ofetch wraps the reason in an error of its own.
  if (isOwnAbort(read(error, 'name') === 'FetchError' ? read(error, 'cause') : error)) return 'abort';
  // An extension that only passes the page's calls on, or is called by it, has the page's frames beside its own.
  const placed = readFrames(error, true)?.frames?.filter((frame) => frame.line) ?? [];
  return placed[0] && placed.every((frame) => EXTENSION.test(frame.file)) ? 'extension' : undefined;
}

/** Whether the reason of an abort says that time ran out. */
export function isTimeout(reason: unknown): boolean {
  const texts = [reason, read(reason, 'name'), read(reason, 'message')].filter((text) => typeof text === 'string');
  return /time[d ]*out/i.test(texts.join());
}

function isOwnAbort(error: unknown): boolean {
  // axios says "canceled" whatever the reason, and IndexedDB aborts a transaction that has failed.
  const reason = readPath(error, 'config.signal.reason') ?? error;
  if (isTimeout(reason) || /transaction/i.test(readText(error, 'message') ?? '')) return false;
  const isReason = [...(page.signals ?? [])].some((signal) => signal.aborted && signal.reason === error);
  // jQuery rejects with the request itself.
  return isReason || foreignTraits(error).kind === 'cancelled' || read(error, 'statusText') === 'abort';
}
