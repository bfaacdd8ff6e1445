// Cleanups, undo on error, and a close that fails. Run: npx tsx examples/file-copy.ts
import { type FileHandle, mkdir, mkdtemp, open, readFile, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { annotate, attempt, formatError, scope } from '@tracefault/core';

type Close = (file: FileHandle) => Promise<void>;

function copy(from: string, to: string, close: Close = (file) => file.close()): Promise<void> {
  return scope(async ({ defer, onError }) => {
    const source = await annotate('open source', () => open(from));
    defer(() => source.close());
    const target = await annotate('create target', () => open(to, 'wx'));
    // Cleanups run last in, first out: the undo follows the close, and so also runs when only the close fails.
    onError(() => rm(to));
    defer(() => annotate('close target', () => close(target)));
    await annotate('copy bytes', { from, to }, async () => target.writeFile(await source.readFile()));
  });
}

/** Stands in for a network drive, which may report a failed write only when the file is closed. */
async function failingClose(file: FileHandle): Promise<void> {
  await file.close();
  throw Object.assign(new Error('disk quota exceeded'), { code: 'EDQUOT' });
}

async function show(title: string, copying: Promise<void>): Promise<void> {
  const result = await attempt(copying);
  console.log(`# ${title}`);
  console.log(result.ok ? 'copied' : formatError(result.error, { stack: false }));
  console.log(`files: ${(await readdir('.')).sort().join(' ')}\n`);
}

await scope(async ({ defer }) => {
  const [home, scratch] = [process.cwd(), await mkdtemp(join(tmpdir(), 'file-copy-'))];
  defer(() => rm(scratch, { recursive: true }));
  process.chdir(scratch);
  defer(() => process.chdir(home));
  await writeFile('a.txt', 'hello');
  await mkdir('folder');

  await show('all goes well', copy('a.txt', 'b.txt'));
  await show('the target exists, and is left alone', copy('folder', 'b.txt'));
  await show('the copy fails, and is undone', copy('folder', 'c.txt'));
  await show('the close fails, and the copy is undone', copy('a.txt', 'c.txt', failingClose));
  await show('both fail, and neither hides the other', copy('folder', 'c.txt', failingClose));
  console.log(`b.txt holds "${await readFile('b.txt', 'utf8')}"`);
});
