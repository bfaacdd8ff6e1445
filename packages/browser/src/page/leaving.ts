import { page } from './page.ts';

/** How engines, axios and bundlers word a request that got no answer. */
const NO_ANSWER = /failed to fetch|network ?error|load failed|import(ed|ing a) module/i;

/** A link to a download only seems to leave the page, so a request must die at about that time. */
const LEAVING_MS = 1000;

/** Listens for `beforeunload`. Firefox and Safari end a page's requests right after it, long before `pagehide`. */
export function noteLeaving(): void {
  page.leftAt = Date.now();
}

/** Whether the user has just begun to leave the page. */
export function isLeaving(): boolean {
  return Date.now() - page.leftAt! < LEAVING_MS;
}

/** Whether an error is that of a request which has ended because the user is leaving the page. */
export function diedWithPage(error: unknown): boolean {
  const isGoing = !!page.hidden || isLeaving();
  const { message, status, cause } = Object(isGoing && error) as Partial<Error> & { status?: unknown };
  return status === 0 || NO_ANSWER.test(`${message} ${(cause as Error | undefined)?.message}`);
}
