import type { Frame } from '@tracefault/core';
import { type Site, fileName, functionName, readSite } from '@tracefault/core/internal';
import { type Key, acrossBuilds, keyOf } from './bug.ts';
import { type Common, placeOf } from './source-keys.ts';

/** How long a message may be for one of its words to be taken as a value. */
const WORDS = { least: 3, most: 12 };

const named = ({ name, file }: Site): string[] => [name, file];

/** The keys of a bug whose frames have no source lines: its message finds it in another build, and its line in one. */
export function stackKeys(sites: Site[], { kinds, words, isCode }: Common): Key[] {
  const where = [kinds, sites.map(named)];
  const [{ frame }] = sites as [Site];
  const keys = [keyOf(where, words)];
  if (frame.line) keys.push(keyOf('place', where, sites.map(placeOf)));
  // Browsers differ in their columns and their messages.
  if (/^https?:/.test(frame.file))
    keys.push(
      keyOf(
        'line',
        where,
        sites.map((site) => site.frame.line),
      ),
    );

  const each = words.split(' ');
  const mayHoldName = !isCode && each.length >= WORDS.least && each.length <= WORDS.most;
  return mayHoldName ? [...keys, ...each.map((_, at) => keyOf('all but a word', where, each.with(at, '')))] : keys;
}

/** Python shows only a statement's first line. These keys join a call on one line to the same call once it is wrapped. */
export function wrappingKeys(sites: Site[], common: Common): Key[] {
  const [{ code, frame }] = sites as [Site];
  const [start, rest] = frame.source?.line.split('(') ?? [];
  if (rest === undefined) return [];
  const [own, other] = code ? ['whole', 'wrapped'] : ['wrapped', 'whole'];
  return stackKeys(sites, common).map(({ text }) => ({ text: other + start! + text, learns: own + start! + text }));
}

/** What tells one build of a script from another, if anything does. */
function buildOf(frame: Frame): string | undefined {
  return frame.debugId ?? (fileName(frame).includes('*') ? /[^/]*$/.exec(frame.file.slice(-300))![0] : undefined);
}

/** The keys of a bug in minified code, where the next build keeps only the messages and some names of methods. */
export function minifiedKeys(sites: Site[], { kinds, words }: Common, stack: Frame[]): Key[] {
  const [{ frame }] = sites as [Site];
  const build = buildOf(frame);
  const where = [kinds, sites.map(named)];
  const mangled = sites.map((site) => functionName(site.frame));
  const lasting = [
    keyOf(
      'stack',
      where,
      words,
      stack.slice(0, 5).map((each) => readSite(each).name),
    ),
    keyOf(where, words),
  ];
  return [
    keyOf('place', kinds, build, sites.map(placeOf)),
    ...(mangled.every(Boolean) ? [keyOf('function', where, words, build, mangled)] : []),
    ...lasting.map((key) => acrossBuilds(key, build)),
  ];
}
