import type { Frame } from '@tracefault/core';
import type { MapKey } from '../store/records.ts';

const SCRIPT_URL = /^(?!file:|webpack)[a-z][\w+.-]*:\/\/[^/]*\/([^?#]+)/i;
/** What Vite serves before any build: source files under their own names, and its bundles of dependencies. */
const DEV_SERVER = /\.(?:vue|svelte|[jt]sx|ts)$|\/node_modules\/\.vite\//;
const MAX_DEPTH = 8;
const MAX_PATH = 1024;

/** How long a process believes that there is no map under a key. Another process may take the upload. */
export const MISSING_MS = 2000;

/** The key of the map with a debug id. */
export const idKey = (debugId: string): MapKey => `id:${debugId.toLowerCase()}`;

/** The key of a release's script, by its path in the build's output. */
export const releaseKey = (release: string, path: string): MapKey =>
  `release:${release}:${path.replace(/^\.?\/+|\?.*/gs, '')}`;

/** Whether a frame is in a stamped script or a browser's, and not yet mapped. */
export function isRaw({ mapped, line, debugId, file }: Frame): boolean {
  return !mapped && line !== undefined && (debugId !== undefined || SCRIPT_URL.test(file));
}

/** Where a raw frame's map may be, best first. An output folder can be served under any prefix, so each tail counts. */
export function keysOf({ debugId, file }: Frame, release: string | undefined): MapKey[] {
  if (debugId !== undefined) return [idKey(debugId.slice(0, MAX_PATH))];
  if (release === undefined) return [];
  const path = decoded(SCRIPT_URL.exec(file)?.[1] ?? '').slice(-MAX_PATH);
  const parts = path.split('/').slice(-MAX_DEPTH);
  return parts.map((_, at) => releaseKey(release, parts.slice(at).join('/')));
}

/** Why a raw frame has no map, and what to do about it. */
export function whyMissing({ debugId, file }: Frame, release: string | undefined): string {
  if (debugId !== undefined) {
    return `no source map with debug id ${debugId} has been uploaded; run "tracefault sourcemaps upload" on this build`;
  }
  if (DEV_SERVER.test(file)) {
    return 'a development server uploads no maps; to map in the page, give init the option "sourcemaps"';
  }
  if (release !== undefined) {
    return `the script has no debug id, and release ${release} has no map for it; run "tracefault sourcemaps upload" with --release`;
  }
  return 'the script has no debug id and the app no release; build with the tracefault plugin, and upload the maps';
}

function decoded(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}
