import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, test } from 'vitest';

/** Declares tests over one folder of the public corpora, or says that they were left out. */
export function corpusSuite(folder: string, declare: (path: string) => void): void {
  const root = process.env.TRACEFAULT_CORPORA;
  describe(`public corpus: ${folder}`, () => {
    if (!root) {
      const notice = `The "${folder}" corpus was left out: set TRACEFAULT_CORPORA to the folder that holds it.`;
      process.stderr.write(`${notice}\n`);
      test('every case', ({ skip }) => skip(notice));
      return;
    }
    const path = resolve(join(root, folder));
    if (!existsSync(path)) throw new Error(`TRACEFAULT_CORPORA is set, but ${path} does not exist`);
    declare(path);
  });
}
