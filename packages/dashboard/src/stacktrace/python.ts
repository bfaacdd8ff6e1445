import type { Frame, Layer, Relation } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';
import { type Dialect, lineOf } from './dialect.ts';
import { parseHeading } from './heading.ts';

/** One exception. A chain of them starts with the root cause. */
interface Block {
  frames: Frame[];
  heading: string[];
  members: Block[][];
}

const START = /^(?: {2}\+ )?(?:Exception Group )?Traceback \(most recent call last\):$/;
const CHAINED = /^(?:The above exception was the direct cause of|During handling of the above exception, another)/;
const FRAME = /^ {2}File "([^"]*)", line (\d{1,9})(?:, in (.*))?$/;
const REPEATED = /^ {2}\[Previous line repeated (\d{1,9}) more times?\]/;
// A compiled extension names its files as they were at its build, and `<string>` is code that a library has generated.
const LIBRARY =
  /^<(?:frozen |string>)|\.p(?:yx|xi)$|(?:^|[\\/])(?:site-packages|dist-packages|lib(?:64)?[\\/]py(?:thon|py)[\d.]+t?|Python\d+[\\/]Lib|var[\\/]runtime)[\\/]/;
// An exception group is drawn with a gutter that moves two columns to the right at each level.
const GUTTER = /^((?: {2}){1,32})(?:[|+](?: |$)|(\+-)?\+-{16}( \d+ | \.\.\. )?-+$)/;

const newBlock = (): Block => ({ frames: [], heading: [], members: [] });

/** What `traceback.format_exception` prints, with chained exceptions and exception groups. */
export const python: Dialect = { language: 'python', marks: (line) => START.test(line), parse: parsePython, isApp };

function isApp({ file }: Frame): boolean {
  return !LIBRARY.test(file);
}

function parsePython(lines: string[]): Layer[] {
  const grouped = lines.some((line) => line.startsWith('  + Exception Group'));
  const top = [newBlock()];
  const chains = [top];

  for (const line of lines) {
    const gutter = grouped ? GUTTER.exec(line) : null;
    const [prefix = '', space = '  ', first, member] = gutter ?? [];
    const level = space.length / 2 - (first ? 0 : 1);
    const chain = chains[level];
    if (member) {
      const next = [newBlock()];
      chains[level - 1]?.at(-1)?.members.push(next);
      if (level > 0) chains[level] = next;
    } else if (chain) addLine(chain, line.slice(prefix.length));
  }
  return flatten(top, []);
}

function addLine(chain: Block[], text: string): void {
  const block = chain.at(-1);
  if (!block || CHAINED.test(text)) {
    chain.push(newBlock());
  } else if (START.test(text)) {
    // What came before the traceback, such as a logger's own message, is not the exception.
    if (block.frames.length === 0) block.heading = [];
  } else if (block.heading.length > 0 || /^\S/.test(text)) {
    block.heading.push(text);
  } else {
    addFrameLine(block.frames, text);
  }
}

function addFrameLine(frames: Frame[], text: string): void {
  const [, file, line, name] = FRAME.exec(text) ?? [];
  const repeats = REPEATED.exec(text)?.[1];
  const last = frames.at(-1);
  if (file !== undefined) {
    frames.push({ ...(name && { function: name }), file, ...lineOf(line), inApp: isApp({ file }) });
  } else if (last && repeats) last.repeats = Number(repeats);
  else if (last && text.trim()) last.source ??= { before: [], line: cut(text.trim()), after: [] };
}

function flatten(chain: Block[], layers: Layer[], owner?: number): Layer[] {
  let link: { parent: number; relation: Relation } | undefined =
    owner === undefined ? undefined : { parent: owner, relation: 'member' };
  for (const { frames, heading, members } of chain.toReversed()) {
    const text = heading.join('\n').trim();
    const named = parseHeading(text) ?? { type: link ? 'Exception' : '', message: text };
    const index = layers.push({ ...link, ...named, frames: frames.toReversed() }) - 1;
    for (const member of members) flatten(member, layers, index);
    link = { parent: index, relation: 'cause' };
  }
  return layers;
}
