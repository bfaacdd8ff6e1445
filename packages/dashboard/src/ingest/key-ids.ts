import { hash } from 'node:crypto';

/** What a key is stored as. An issue's id is that of the key, or of the fingerprint, that it began with. */
export function idOf(service: string, text: string): string {
  return hash('sha256', JSON.stringify([service, text])).slice(0, 16);
}

/**
 * A key about an issue of the first release. With a text, it says that a bug stays in it, or was known there. Without,
 * it says that its events have been read, that some could not be, or that it was resolved then.
 */
export function formerKey(
  issueId: string,
  says: 'stays' | 'known' | 'read' | 'unread' | 'resolved',
  text = '',
): string {
  return idOf(issueId, says + text);
}
