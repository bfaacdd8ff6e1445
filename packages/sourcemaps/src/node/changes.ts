import { safely } from '@tracefault/core/internal';
import { type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';

// A deploy can keep the time of a file's content, as `rsync -a` and reproducible builds do, but not that of its inode.

function statOf(path: string): Stats | undefined {
  return safely(() => statSync(path, { throwIfNoEntry: false }));
}

/** Whether the file at a path may be another one than at some earlier time: it has been written, or a folder above it moved. */
export function hasChanged(path: string, since: number): boolean {
  const isLater = (time = 0): boolean => time > since && time <= Date.now() + 1;
  if (isLater(statOf(path)?.ctimeMs)) return true;
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
    const stats = statOf(folder);
    // A new entry changes both times of a folder.
    if (stats && isLater(stats.ctimeMs) && stats.ctimeMs > stats.mtimeMs) return true;
  }
  return false;
}

/** What tells a file from any other that is later put at its path. */
export function stampOf(path: string): string | undefined {
  const stats = statOf(path);
  return stats && `${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
}
