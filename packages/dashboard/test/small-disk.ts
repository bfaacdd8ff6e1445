import { spawnSync } from 'node:child_process';
import { statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { folder } from './serving.ts';

/** A real file system of so many MiB, for one test. */
export function smallDisk({ skip }, size = 12) {
  const dir = folder();
  const { status } = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${size}m`, 'tmpfs', dir]);
  skip(status !== 0, 'mounting a small file system needs Linux and root');
  onTestFinished(() => void spawnSync('umount', ['--lazy', dir]));
  return dir;
}

/** Its free bytes. */
export const freeOf = (dir) => statfsSync(dir).bavail * statfsSync(dir).bsize;

/** Takes all of them, in a file named `other`. */
export const fillUp = (dir) =>
  expect(() => writeFileSync(join(dir, 'other'), Buffer.alloc(freeOf(dir) + 2 ** 20), { flag: 'a' })).toThrow('ENOSPC');
