import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { installOnDemand, makeOnce } from './on-demand.ts';
import { run } from './processes.ts';
import { findProgram } from './system.ts';

/** A browser's program, and the variables that it needs. */
export interface Binary {
  path: string;
  env?: Record<string, string>;
}

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome'];
const ON_MACOS = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';
export const CHROMIUM_REMEDY =
  'Install Chromium or Chrome (on Debian: apt-get install chromium), or set CHROME_BIN to its program.';

/** Chromium from `CHROME_BIN`, from PATH, or else from the npm registry. */
export async function findChromium(env = process.env): Promise<Binary> {
  const path = findProgram(env.CHROME_BIN ? [env.CHROME_BIN] : [...NAMES, ON_MACOS], env);
  if (path) return { path };
  if (env.CHROME_BIN) throw new Error(`CHROME_BIN is "${env.CHROME_BIN}", which is no program. ${CHROMIUM_REMEDY}`);
  try {
    return await packagedChromium();
  } catch (cause) {
    throw new Error(`The tests need Chromium, found none and could not install one. ${CHROMIUM_REMEDY}`, { cause });
  }
}

/** A headless Chromium that comes in an npm package, with the libraries and fonts that a bare machine lacks. */
async function packagedChromium(): Promise<Binary> {
  if (`${process.platform}-${process.arch}` !== 'linux-x64') throw new Error('The package is for Linux on x64 only');
  const installed = await installOnDemand({ '@sparticuz/chromium': '143.0.4' });
  const archives = join(installed, 'node_modules/@sparticuz/chromium/bin');
  const folder = await makeOnce(join(installed, 'unpacked'), (draft) => unpack(archives, draft));
  return { path: join(folder, 'chromium'), env: { LD_LIBRARY_PATH: join(folder, 'lib'), FONTCONFIG_PATH: folder } };
}

// The package's own unpacker writes in place, so a test file that runs beside it would start half a program.
async function unpack(archives: string, draft: string): Promise<void> {
  for (const name of ['chromium', 'al2023.tar', 'fonts.tar', 'swiftshader.tar']) {
    const content = brotliDecompressSync(readFileSync(join(archives, `${name}.br`)));
    writeFileSync(join(draft, name), content, { mode: 0o755 });
    if (name.endsWith('.tar')) await run('tar', ['-xf', name], { cwd: draft });
  }
  const fonts = '<dir prefix="relative">fonts</dir><cachedir prefix="xdg">fontconfig</cachedir>';
  writeFileSync(join(draft, 'fonts.conf'), `<fontconfig>${fonts}</fontconfig>`);
}
