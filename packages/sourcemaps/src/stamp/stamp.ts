import { Invalid } from '@tracefault/core';
import { createHash } from 'node:crypto';
import { parseJson, parseMap } from '../resolver/parse.ts';
import { findTrailingComment, trailingComment } from '../source/comment.ts';
import { inlineMap } from '../source/url.ts';
import { register } from './registration.ts';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** A script and the text of its map, with the id that both carry. */
export interface Stamped {
  code: string;
  map: string;
  debugId: string;
}

interface RawMap {
  debugId?: string;
  /** The version of the stamp whose line the mappings allow for. */
  x_tracefault_stamp?: number;
  mappings?: string;
  sections?: { offset: { line: number; column: number }; map: RawMap }[];
}

/**
 * Gives a script and its map one debug id, and makes the script register it when it runs. Each half records its own
 * stamp, so stamping again changes nothing, and completes a pair of which only one half was written.
 */
export function stamp(code: string, map: string): Stamped {
  const inMap = parseMap(map).debugId;
  const inCode = trailingComment(code, 'debugId');
  if (inCode && inMap && inCode.toLowerCase() !== inMap.toLowerCase()) {
    throw new Invalid('the script and its map have different debug ids; build both again');
  }
  const debugId = inCode ?? inMap ?? idOf(code);
  if (!UUID.test(debugId)) throw new Invalid('its debug id is not a UUID; remove it, and one will be made');

  const registered = register(code, debugId);
  const raw = parseJson(map) as RawMap;
  if (!raw.x_tracefault_stamp || raw.debugId !== debugId) {
    if (!raw.x_tracefault_stamp) insertLine(raw, registered.line);
    map = JSON.stringify({ ...raw, debugId, x_tracefault_stamp: 1 });
  }
  code = inCode ? registered.code : withComment(registered.code, debugId);
  const url = trailingComment(code, 'sourceMappingURL');
  if (url?.startsWith('data:') && inlineMap(url) !== map) {
    const at = code.lastIndexOf(url);
    const renewed = `data:application/json;charset=utf-8;base64,${Buffer.from(map).toString('base64')}`;
    code = code.slice(0, at) + renewed + code.slice(at + url.length);
  }
  return { code, map, debugId };
}

// From the script alone: a bundler's content hash does not cover the map, and one name must mean one content.
function idOf(code: string): string {
  const bytes = createHash('sha1').update('tracefault debug').update(code).digest().subarray(0, 16);
  // A version 5 UUID, which tells readers that it is deterministic.
  bytes[6] = (bytes[6]! & 0x0f) | 0x50;
  bytes[8] = (bytes[8]! & 0x3f) | 0x80;
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

// Above `sourceMappingURL`, which many tools only look for on the last line.
function withComment(code: string, debugId: string): string {
  const at = findTrailingComment(code, 'sourceMappingURL')?.start ?? code.length;
  return `${code.slice(0, at)}${code[at - 1] === '\n' ? '' : '\n'}//# debugId=${debugId}\n${code.slice(at)}`;
}

function insertLine(map: RawMap, line: number): void {
  for (const { offset, map: inner } of map.sections ?? []) {
    if (offset.line >= line) offset.line++;
    else insertLine(inner, line - offset.line);
  }
  if (map.mappings === undefined) return;
  const lines = map.mappings.split(';');
  if (line < lines.length) lines.splice(line, 0, '');
  map.mappings = lines.join(';');
}
