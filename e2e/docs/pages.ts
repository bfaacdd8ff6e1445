import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/processes.ts';

/** A block of TypeScript in the docs. */
export interface Example {
  /** Its page and line. */
  place: string;
  code: string;
  runs: boolean;
  /** The next block, if that is text under `<!-- output -->`. */
  output?: string;
}

const FENCE = /^( *)```(.*)\n([^]*?)^\1```$/gm;
const OUTPUT = /^(?:(?!```)[^])*<!-- output -->\s*```text\n([^]*?)^ *```$/m;

/** Every page of the manual. */
export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'CHANGELOG.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
  ...readdirSync(join(ROOT, 'packages')).map((name) => `packages/${name}/README.md`),
].map((path) => ({ path, text: readFileSync(join(ROOT, path), 'utf8') }));

/** A page without its code blocks. */
export function prose(text: string): string {
  return text.replace(FENCE, '');
}

/** The examples on a page. Throws where a slip of the pen would leave something unchecked. */
export function examplesOf({ path, text }: { path: string; text: string }): Example[] {
  const examples: Example[] = [];
  for (const { 0: block, 2: label = '', 3: code = '', index } of text.matchAll(FENCE)) {
    if (!/^(ts|typescript)\b/.test(label)) continue;
    const place = `${path}:${text.slice(0, index).split('\n').length}`;
    if (label !== 'ts' && label !== 'ts no-run') throw new Error(`${place}: write "ts" or "ts no-run", not "${label}"`);
    const following = OUTPUT.exec(text.slice(index + block.length));
    examples.push({ place, code, runs: label === 'ts', output: following?.index === 0 ? following[1] : undefined });
  }
  const checked = examples.filter(({ runs, output }) => runs && output !== undefined);
  if (checked.length !== (prose(text).match(/^ *<!-- output -->/gm) ?? []).length) {
    throw new Error(`${path}: <!-- output --> belongs between a "ts" block and a "text" block`);
  }
  return examples;
}
