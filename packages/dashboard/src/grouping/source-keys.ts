import { type Site, isWord, lineTokens } from '@tracefault/core/internal';
import { type Key, acrossBuilds, keyOf } from './bug.ts';

/** What keys are made of, beside the sites. */
export interface Common {
  kinds: string[];
  /** What the root cause says, without its values. */
  words: string;
  /** Whether `words` name code. */
  isCode: boolean;
  /** Its whole message, where that says what was wrong with the arguments of a call. */
  complaint?: string;
  /** The process that it happened in, whose code is of one build. */
  build?: string;
}

/** A line's names and texts. A function's own name is left out, so that it can change. */
function wordsIn(line: string, { name }: Site): string {
  const own = name.split('.');
  const words = lineTokens(line).filter((token) => isWord(token) || token.length > 2);
  return words.filter((word) => !own.includes(word)).join(' ');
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

const functionOf = ({ name, file, frame }: Site): unknown[] => [name, file, frame.source?.within];
const ownLine = (site: Site): string => wordsIn(site.frame.source?.line ?? '', site);

/** What is the same for all occurrences at a site in one build. */
export function placeOf({ file, frame: { line, column, source } }: Site): unknown[] {
  return [file, line, column, source?.line.trim()];
}

type Changes = Record<string, (site: Site, common: Common, sites: Site[]) => unknown>;

/** The ways in which a site changes while its bug stays, surest first. Each row gives what is left, if it applies. */
const IN_JAVASCRIPT: Changes = {
  moved: (site) => [site.name, site.file, site.code, neighbours(site, 1)],
  surroundingsEdited: ({ name, file, code }) => [name, file, code],
  functionRenamed: (site, _, sites) => {
    // A caller's lines name the helper that it calls.
    const names = { ...site, name: sites.map(({ name }) => name).join('.') };
    return [site.file, wordsIn(site.code!, names), neighbours(names, 1)];
  },
  fileRenamed: (site) => [site.name, site.code, neighbours(site, 1)],
  // The first release's SDK does not say which route a function is for.
  routeUnknown: (site) => !site.name && [site.file, ownLine(site), tokensBefore(site), neighbours(site, 2)],
  lineEdited: (site, { words }) => [functionOf(site), site.frame.line, tokensBefore(site), words],
  lineEditedAndMoved: (site, { words }) => [functionOf(site), neighbours(site, 1), tokensBefore(site), words],
  argumentsEdited: (site, { complaint }) => {
    const call = /^[^(]*\((?!\))/.exec(site.code!)?.[0];
    return complaint && call && [functionOf(site), call, complaint];
  },
};

/** A traceback has one line of each frame, and no column. */
const IN_PYTHON: Changes = {
  moved: IN_JAVASCRIPT.surroundingsEdited!,
  lineEdited: IN_JAVASCRIPT.lineEdited!,
};

/** The keys of a bug whose origin has source lines. */
export function sourceKeys(sites: Site[], common: Common): Key[] {
  const { kinds, build } = common;
  const changed = Object.entries(sites[0]!.frame.column ? IN_JAVASCRIPT : IN_PYTHON).flatMap(([change, whatIsLeft]) => {
    const left = sites.map((site) => site.code && whatIsLeft(site, common, sites));
    const all = sites.map(({ name, file, code }, at) => left[at] || [name, file, code]);
    return left.some(Boolean) ? acrossBuilds(keyOf(change, kinds, all), build) : [];
  });
  return [keyOf('place', kinds, sites.map(placeOf)), ...changed];
}
