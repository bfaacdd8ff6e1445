import type { Frame, Layer } from '@tracefault/core';
import type { ApiIssue, Platform } from '../api/shapes.ts';

const RELATIONS = { cause: 'Caused by', member: 'Member', suppressed: 'Suppressed' };

/** How a layer hangs from its parent, in words. */
export function relationOf({ relation, parent }: Layer): string {
  return parent === undefined ? '' : RELATIONS[relation ?? 'cause'];
}

/** A layer's type. A plain wrap has only its message. */
export function layerName({ role, type }: Layer): string {
  return role === 'wrap' ? '' : type;
}

/** A frame's file, line and column. */
export function position({ file, line, column }: Frame): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

/** What an event happened on, as a short phrase for each part that is known. */
export function platformNames({ browser, os, runtime }: Platform): string[] {
  return [runtime, os, browser].flatMap((each) => (each ? [each.name, each.version].filter(Boolean).join(' ') : []));
}

/** An issue's state, with what ends it. */
export function stateInWords(issue: ApiIssue, showTime: (time: string) => string = String): string {
  const { state, inNextRelease, until, forEvents } = issue;
  const ends = [
    inNextRelease && 'in the next release',
    until && `until ${showTime(until)}`,
    forEvents && `for ${forEvents.toLocaleString('en')} more event${forEvents === 1 ? '' : 's'}`,
  ];
  return [state, ends.filter(Boolean).join(' or ')].join(' ').trim();
}
