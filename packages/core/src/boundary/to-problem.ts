import { KINDS, type Kind } from '../fault/kinds.ts';
import { stateOf } from '../fault/state.ts';
import { decidingLayer, decidingLayers, httpStatus, kindOf } from '../inspect/decide.ts';
import { membersOf } from '../inspect/edges.ts';
import { cleanText } from '../report/clean.ts';
import type { JsonObject } from '../value/json.ts';
import { MOST_LAYERS, MOST_REPORT_BYTES, cut } from '../value/limits.ts';
import { toPointer } from './pointer.ts';
import { cleanersFor, publicFace } from './public.ts';
import { statusTitle } from './status-titles.ts';

/** Problem details (RFC 9457). Send them as `application/problem+json`. */
export interface Problem {
  type: string;
  /** The reason phrase of the status. */
  title: string;
  status: number;
  /** The public message. */
  detail: string;
  kind: Kind;
  /** Like `ancestors` and `context`, present only where a public message is declared. */
  code?: string;
  ancestors?: string[];
  /** The keys that `publicContext` names. */
  context?: JsonObject;
  /** The problems of a collected tree. */
  errors?: { pointer: string; detail: string }[];
  /** How many more of them there were. */
  errorsOmitted?: number;
}

/** What a client may know of an error, as problem details. It holds nothing that was not declared public. */
export function toProblem(error: unknown): Problem {
  const [status, kind] = [httpStatus(error), kindOf(error)];
  const newCleaner = cleanersFor(error);
  const problem: Problem = {
    type: 'about:blank',
    title: statusTitle(status),
    status,
    detail: KINDS[kind].title,
    kind,
    ...publicFace(error, newCleaner),
  };
  const trees = decidingLayers(error);
  if (!trees.every(isCollected)) return problem;

  const errors: NonNullable<Problem['errors']> = [];
  let room: number = MOST_REPORT_BYTES;
  const visit = (branch: unknown, path: readonly string[]): void => {
    for (const member of membersOf(branch)) {
      const layer = decidingLayer(member);
      if (isCollected(layer) && path.length < MOST_LAYERS)
        visit(layer, [...path, cut(cleanText(stateOf(layer)!.ownMessage, newCleaner()), 256)]);
      else if (room <= 0) problem.errorsOmitted = (problem.errorsOmitted ?? 0) + 1;
      else {
        const item = { pointer: toPointer(path), detail: publicFace(member, newCleaner)?.detail ?? 'Invalid value' };
        room -= JSON.stringify(item).length;
        errors.push(item);
      }
    }
  };
  for (const tree of trees) visit(tree, []);
  return { ...problem, errors };
}

function isCollected(layer: unknown): boolean {
  return stateOf(layer)?.traits.collected === true;
}
