import type { Frame, Layer, Relation } from '@tracefault/core';
import { LRUCache } from 'lru-cache';
import { parseHeading } from './heading.ts';

/** How a language writes its frames. */
export interface FrameSyntax {
  name: string;
  isFrame(line: string): boolean;
  parseFrames(lines: string[]): Frame[];
}

interface Section {
  link?: { parent: number; relation: Relation };
  heading: string[];
  frames: string[];
  omitted: number;
}

const OPENER = /^([ \t]*)(Caused by|Suppressed|\[cause\]): /;
const OMITTED = /^\s*\.\.\. (\d{1,9}) (?:more|common frames omitted|lines matching cause stack trace)/;

/**
 * Parses the layout that Java and JavaScript share: a heading and its frames, outermost error first, and then one
 * such section for every `Caused by:`. The first layer's type is empty where the text does not name it.
 */
export function parseSections(lines: string[], syntax: FrameSyntax): Layer[] {
  return split(lines, syntax).map(({ link, heading, frames, omitted }) => {
    const text = heading.join('\n').trim();
    return {
      ...link,
      ...(parseHeading(text) ?? { type: link ? 'Error' : '', message: text }),
      frames: readFrames(frames, syntax),
      ...(omitted > 0 && { framesOmitted: omitted }),
    };
  });
}

/** Frames repeat with every occurrence. Reports then share them, so copy a report before changing those. */
const known = new LRUCache<string, Frame[]>({ maxSize: 2 * 2 ** 20, sizeCalculation: (_, text) => text.length + 256 });

function readFrames(lines: string[], syntax: FrameSyntax): Frame[] {
  if (lines.length === 0) return [];
  const text = [syntax.name, ...lines].join('\n');
  let frames = known.get(text);
  if (!frames) {
    // From the copy, since a slice of the original would keep its whole request alive.
    frames = syntax.parseFrames(text.split('\n').slice(1));
    known.set(text, frames);
  }
  return frames;
}

function split(lines: string[], syntax: FrameSyntax): Section[] {
  let section: Section = { heading: [], frames: [], omitted: 0 };
  const sections = [section];
  // The sections that can still gain a child. Indentation tells whose cause a line is.
  const open = [{ index: 0, indent: 0 }];

  for (const line of lines) {
    const [opener, space = '', word] = OPENER.exec(line) ?? [];
    const omitted = OMITTED.exec(line)?.[1];
    if (opener) {
      const relation = word === 'Suppressed' ? 'suppressed' : 'cause';
      const indent = space.length;
      const deepest = relation === 'suppressed' ? indent - 1 : indent;
      while (open.length > 1 && (open.at(-1)?.indent ?? 0) > deepest) open.pop();
      const link = { parent: open.at(-1)?.index ?? 0, relation } as const;
      section = { link, heading: [line.slice(opener.length)], frames: [], omitted: 0 };
      open.push({ index: sections.push(section) - 1, indent });
    } else if (omitted) section.omitted += Number(omitted);
    else if (syntax.isFrame(line)) section.frames.push(line);
    else if (section.frames.length === 0 && section.omitted === 0) section.heading.push(line);
  }
  return sections;
}
