import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { findChromium } from './support/browser-binary.ts';

test('Chromium comes from CHROME_BIN before PATH, and a wrong CHROME_BIN is refused with the remedy', async () => {
  const PATH = mkdtempSync(join(tmpdir(), 'tracefault-'));
  onTestFinished(() => rmSync(PATH, { recursive: true }));
  for (const name of ['google-chrome', 'mine']) writeFileSync(join(PATH, name), '', { mode: 0o755 });

  expect(await findChromium({ PATH })).toEqual({ path: join(PATH, 'google-chrome') });
  expect(await findChromium({ PATH, CHROME_BIN: 'mine' })).toEqual({ path: join(PATH, 'mine') });
  await expect(findChromium({ PATH, CHROME_BIN: PATH })).rejects.toThrow(/is no program.*apt-get install chromium/);
});
