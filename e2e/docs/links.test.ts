import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/processes.ts';
import { PAGES, prose } from './pages.ts';

function linksOf(text: string): string[] {
  const links = prose(text)
    .replace(/`[^`\n]*`/g, '')
    .matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: (\S+)/gm);
  return [...links].map(([, inline, reference]) => inline ?? reference ?? '').filter((link) => !/^\w+:/.test(link));
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(file: string): string[] {
  const headings = prose(readFileSync(file, 'utf8')).match(/(?<=^#+ ).+/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}

test.each(PAGES)('the relative links of $path lead somewhere', ({ path, text }) => {
  const broken = linksOf(text).filter((link) => {
    const [target, anchor] = decodeURI(link).split('#');
    const file = target ? join(ROOT, dirname(path), target) : join(ROOT, path);
    return !existsSync(file) || (anchor && file.endsWith('.md') && !anchorsOf(file).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test('the README lists every page under docs/', () => {
  const pages = PAGES.map(({ path }) => path).filter((path) => path.startsWith('docs/'));
  expect(linksOf(readFileSync(join(ROOT, 'README.md'), 'utf8'))).toEqual(expect.arrayContaining(pages));
});

test.each(PAGES)('$path opens with a sentence, and its tables hold short phrases', ({ text }) => {
  const lines = prose(text).split('\n').filter(Boolean);
  expect(lines.find((line) => !line.startsWith('#'))).not.toMatch(/^\|/);
  const cells = lines.filter((line) => line.startsWith('|')).flatMap((line) => line.split(/(?<!\\)\|/));
  const shown = cells.map((cell) => cell.replace(/\]\([^)]*\)|[[`]|-{4,}/g, '').trim());
  expect(shown.filter((cell) => cell.length > 110)).toEqual([]);
});
