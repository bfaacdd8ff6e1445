import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** An empty folder that is deleted after the test. Its name would break a path that is taken for a URL. */
export function scratchFolder() {
  const dir = mkdtempSync(join(tmpdir(), 'tracefault store #%41-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}
