import type { Frame } from '@tracefault/core';
import { forgetOldest } from '@tracefault/core/internal';
import { existsSync } from 'node:fs';
import { findSourceMap } from 'node:module';
import { hasChanged, stampOf } from './changes.ts';
import { isRemote, toPath } from './paths.ts';
import type { AppFiles } from './root.ts';

/** A frame as the engine printed it, with what only its own thread can tell. Another thread or process can map it. */
export interface RawFrame extends Frame {
  /** Tells its file from any other that is later put at its path. Absent unless the file is older than the process. */
  stamp?: string;
  /** Whether Node or a hook maps the stacks of its file. */
  rewritten?: boolean;
}

const MOST_FILES = 2000;

/** Makes a function that copies a frame and adds what mapping it will need. It reads no file. */
export function createFrameNoter({ root, startedAt }: AppFiles): (frame: Frame) => RawFrame {
  const files = new Map<string, { path?: string; stamp?: string }>();
  const look = (file: string): { path?: string; stamp?: string } => {
    const path = toPath(file, root);
    const isKnown = path !== undefined && !isRemote(path, root) && !hasChanged(path, startedAt);
    return { path, stamp: isKnown ? stampOf(path) : undefined };
  };
  return (frame) => {
    if (!files.has(frame.file)) forgetOldest(files.set(frame.file, look(frame.file)), MOST_FILES);
    const { path, stamp } = files.get(frame.file)!;
    const rewritten = (path !== undefined && areStacksRewritten(path)) || undefined;
    return Object.assign({}, frame, { stamp, rewritten });
  };
}

function areStacksRewritten(path: string): boolean {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only its name is read
  const hook = Error.prepareStackTrace as { name: string } | undefined;
  if (hook && hook.name !== 'ErrorPrepareStackTrace') return true;
  // A file that was not deployed is in a stack only because a map has named it.
  return process.sourceMapsEnabled && (findSourceMap(path) !== undefined || !existsSync(path));
}
