import type { Describer } from '@tracefault/core';
import { isError, pick, read, readPath, readText } from '@tracefault/core/internal';

// What pages throw and reject with that is no error.

/** Where an event's target has its address. */
const ADDRESSES = ['currentSrc', 'src', 'href', 'url', 'responseURL'];

/** Beside `status`, what tells a response. */
const RESPONSE_KEYS = ['statusText', 'data', 'body'];

/** The name of a value's class among the browser's own, which no minifier changes. */
export function builtInName(value: unknown): string {
  return {}.toString.call(value).slice(8, -1);
}

function addressOf(holder: unknown): string | undefined {
  return ADDRESSES.map((key) => readText(holder, key)).find(Boolean);
}

function eventText(event: Record<string, unknown>): string {
  const { type, target, detail } = event;
  const tag = readText(target, 'localName');
  const name = tag ? `<${tag}>` : builtInName(target);
  const place = [`${type as string} event`, target && `on ${name}`, addressOf(target)].filter(Boolean).join(' ');
  const reason = [detail, read(detail, 'message'), readPath(target, 'error.message')].find(isText);
  return reason ? `${place}: ${reason}` : place;
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}

function isResponse(value: Record<string, unknown>): boolean {
  // RTK Query has names for the failures that have no status.
  const hasStatus = /^\d+$|_ERROR$/.test(String(value.status));
  // An error's `body` is left out anyway, and its other fields may explain it.
  return hasStatus && (isError(value) ? ['data'] : RESPONSE_KEYS).some((key) => key in value);
}

/** A row for each family. */
export const PAGE_VALUES: readonly Describer[] = [
  // Events, also React's and jQuery's. Never the rest of their fields, which hold keys, input and messages.
  {
    match: (event) => event.preventDefault && event.type,
    fields: (event) => ({ ...pick(event, ['type', 'detail', 'reason']), url: addressOf(event.target) }),
    message: (message, _, event) => message || eventText(event),
  },
  // The responses of fetch, XHR, axios and jQuery, and what Angular, React Router, SvelteKit and RTK Query make of one.
  {
    match: isResponse,
    fields: (response) => ({
      ...pick(response, ['status', 'statusText']),
      url: addressOf(response.config ?? response),
    }),
    message: (message, _, response) =>
      message || [response.status, addressOf(response.config ?? response) ?? response.statusText].join(' ').trim(),
  },
];
