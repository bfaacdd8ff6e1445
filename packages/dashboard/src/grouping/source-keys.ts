import { type Site, isWord, lineTokens } from '@tracefault/core/internal';
import { type Key, keyOf } from './bug.ts';

/** What keys are made of: the kinds of errors, and what the root cause says. */
export interface Common {
  kinds: string[];
  words: string;
  /** Whether `words` name code. */
  isCode: boolean;
}

/** A line's names and texts. A function's own name is left out, so that it can change. */
function wordsIn(line: string, { name }: Site): string {
  const words = lineTokens(line).filter((token) => isWord(token) || token.length > 2);
  return words.filter((word) => word !== name).join(' ');
}

/** The lines around a site that say something, the nearest `most` on each side. */
function neighbours(site: Site, most: number): string[][] {
  const { before = [], after = [] } = site.frame.source ?? {};
  const said = (lines: string[]): string[] => lines.map((line) => wordsIn(line, site)).filter(Boolean);
  return [said(before.slice(-2)).slice(-most), said(after.slice(0, 2)).slice(0, most)];
}

/** How many tokens come before a site on its line, which renaming a variable does not change. */
function tokensBefore({ frame: { source, column = 1 } }: Site): number {
  return lineTokens(source?.line.slice(0, column - 1) ?? '').length;
}

/** What is the same for all occurrences at a site in one build. */
export function placeOf({ file, frame: { line, column, source } }: Site): unknown[] {
  return [file, line, column, source?.line.trim()];
}

/** The ways in which a site with source lines changes while its bug stays. Each row gives what is left. */
const CHANGES: Record<string, (site: Site, words: string) => unknown[] | undefined> = {
  functionRenamed: (site) => (site.frame.column ? [site.file, site.code, neighbours(site, 1)] : undefined),
  fileRenamed: (site) => (site.frame.column ? [site.name, site.code, neighbours(site, 1)] : undefined),
  // The first release's SDK does not say which route a function is for.
  routeUnknown: (site) =>
    site.name
      ? undefined
      : [site.file, wordsIn(site.frame.source?.line ?? '', site), tokensBefore(site), neighbours(site, 2)],
  lineEdited: (site, words) => [
    site.name,
    site.file,
    site.frame.source?.within,
    site.frame.line,
    tokensBefore(site),
    words,
  ],
  lineEditedAndMoved: (site, words) =>
    site.frame.column
      ? [site.name, site.file, site.frame.source?.within, neighbours(site, 1), tokensBefore(site), words]
      : undefined,
  // Python shows only the first line of a statement.
  lineWrapped: (site, words) =>
    site.frame.column || !site.frame.source?.line.includes('(')
      ? undefined
      : [site.name, site.file, site.frame.source.line.split('(', 1), words],
};

/** The keys of a bug whose origin has source lines. */
export function sourceKeys(sites: Site[], { kinds, words }: Common): Key[] {
  const same = ({ name, file, code }: Site): unknown[] => [name, file, code];
  const changed = Object.entries(CHANGES).flatMap(([change, whatIsLeft]) => {
    const left = sites.map((site) => (site.code ? whatIsLeft(site, words) : undefined));
    return left.some(Boolean)
      ? [
          keyOf(
            change,
            kinds,
            left.map((each, at) => each ?? same(sites[at]!)),
          ),
        ]
      : [];
  });
  return [keyOf(kinds, sites.map(same)), keyOf('place', kinds, sites.map(placeOf)), ...changed];
}
