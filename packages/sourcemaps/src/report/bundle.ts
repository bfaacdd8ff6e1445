import type { Frame } from '@tracefault/core';
import type { Origin } from '../frames/origin.ts';
import { isOtherBuild } from '../frames/other-build.ts';
import { SourceMap } from '../resolver/source-map.ts';
import { trailingComment } from '../source/comment.ts';
import { SourceText } from '../source/text.ts';
import { sourcePath } from './source-path.ts';

const STALE = 'the source map is stale';

/** A browser bundle's map, decoded. It is worth caching. */
export interface Bundle {
  map: SourceMap;
  script?: SourceText;
  /** The debug id that the script carries. */
  scriptId?: string;
}

/** Reads a map, and its script if that is at hand. Throws an error that names what is wrong with the map. */
export function readBundle(mapText: string, script?: string): Bundle {
  const map = new SourceMap(mapText);
  return script === undefined
    ? { map }
    : { map, script: new SourceText(script), scriptId: trailingComment(script, 'debugId') };
}

/** The origin of a frame in a bundle, or why that bundle's map is not the one for the code that ran. */
export function bundleOrigin({ map, script, scriptId }: Bundle, frame: Frame): Origin {
  const { debugId, file, line = 1, column = 1 } = frame;
  const ran = debugId ?? scriptId;
  if (ran !== undefined && !isSameId(ran, map.debugId)) {
    return { reason: `${STALE}: its debug id is not the script's; deploy both from one build` };
  }
  if (ran === undefined && script && isOtherBuild(map, script, line, column)) {
    return { reason: `${STALE}: it does not fit the script; deploy both from one build` };
  }
  // A dev server serves each source at its own path, with a map that gives only its name.
  const locate = (source: string): string =>
    sourcePath(file.includes('/src/') && file.endsWith(`/${source}`) ? file : source);
  return { resolver: map, script: isSameId(ran, scriptId) ? script : undefined, locate };
}

function isSameId(a: string | undefined, b: string | undefined): boolean {
  return a?.toLowerCase() === b?.toLowerCase();
}
