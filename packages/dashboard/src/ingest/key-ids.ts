import { hash } from 'node:crypto';

/** What a key is stored as. An issue's id is that of the key, or of the fingerprint, that it began with. */
export function idOf(service: string, text: string): string {
  return hash('sha256', JSON.stringify([service, text])).slice(0, 16);
}

/** What a key says of an issue of the first release: that its bug is the one that stays, or one that was in it. */
export function formerKey(issueId: string, says: 'stays' | 'known' | 'read' | 'unread', text = ''): string {
  return idOf(issueId, says + text);
}
