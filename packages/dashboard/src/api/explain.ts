import { NO_CONNECTION, isMinified } from '@tracefault/core/internal';
import { nearestFrame } from '../events/nearest-frame.ts';
import { recognise } from '../grouping/recognise.ts';
import type { StoredEvent } from '../store/records.ts';
import type { Explanation } from './shapes.ts';

/** How each part of a bug begins, and what that means. A part that begins otherwise is a kind of error. */
const PHRASES: readonly [start: string, says: string][] = [
  [NO_CONNECTION, 'They could not connect to'],
  ['in the span ', 'They have no stack, and happened in the span'],
  ['recorded in ', 'They were recorded in'],
  ['in ', 'They arose in'],
  ['at ', 'Without its punctuation, the code there is'],
  ['called by ', 'That code only passes on what it is given, and was called by'],
  ['calling ', 'They have no frame of the app, and were answers to'],
  ['made by ', 'The error was made by'],
  ['saying ', 'Without its values, the message says'],
];

function toReason(part: string): Explanation['reasons'][number] {
  const [start = '', says = 'The error is'] = PHRASES.find(([start]) => part.startsWith(start)) ?? [];
  return { says, value: part.slice(start.length) };
}

/** Why an event is in its issue. */
export function explain({ report, scene, fingerprint }: StoredEvent): Explanation {
  const { grouping } = report;
  if (!grouping || report.fingerprint !== fingerprint) {
    return { reasons: [{ says: 'They were given the fingerprint', value: fingerprint }], needsMaps: false };
  }
  if (grouping.source === 'app') {
    return {
      reasons: [{ says: 'The app or its SDK chose the fingerprint', value: grouping.parts.join(', ') }],
      needsMaps: false,
    };
  }
  const origin = nearestFrame(report);
  return {
    reasons: recognise({ report, scene })
      .parts.map(toReason)
      .filter(({ value }) => value),
    needsMaps: !scene?.language && !!origin?.inApp && isMinified(origin),
  };
}
