import type { Frame, Layer } from '@tracefault/core';
import { type Dialect, lineOf } from './dialect.ts';

// The words "at", "in" and "line" are translated, so only the layout is gone by.
const FRAME = /^ {3}\p{L}+ ([^\s(]+)\([^)]*\)(?:\+\w+\(\))?(?: \p{L}+ (.+):\p{L}+ (\d{1,9})\.?)?(?:<---)*$/u;
const HEADING = /^([\p{L}_][\p{L}\d_.+`[\],]{0,511})(?: \([^)]{0,32}\))?(?::\s|:?$)/u;
const INNER = /^ ?---> (\(Inner Exception #\d+\) )?/;
const END_OF_INNER = /^ {3}--- .* ---$/;
const LIBRARY =
  /^(?:System|Microsoft|Interop|Windows|Azure|Amazon|Google|Grpc|Npgsql|MySql\w*|MongoDB|StackExchange|Dapper|Newtonsoft|Polly|MediatR|MassTransit|AutoMapper|FluentValidation|Serilog|Hangfire|Castle|RabbitMQ|Confluent|OpenTelemetry)[.+]|^lambda_method/;

interface Section extends Pick<Layer, 'parent' | 'relation'> {
  heading: string[];
  frames: Frame[];
}

function toFrame([, name = '', file, line]: RegExpExecArray): Frame {
  // A package that was built with Source Link names its files from `/_/`, as may the app.
  return { function: name, file: file ?? '', ...lineOf(line), inApp: !LIBRARY.test(name) };
}

/** All headings come first, outermost first, and then the frames, innermost first. An aggregate's other members follow. */
function split(lines: string[]): Section[] {
  const sections: Section[] = [{ heading: [], frames: [] }];
  const open = [0];
  for (const line of lines) {
    const [inner, member] = INNER.exec(line) ?? [];
    const frame = FRAME.exec(line);
    const section = sections[open.at(-1)!]!;
    if (inner) {
      const isMember = !!member || section.heading[0]?.startsWith('System.AggregateException');
      const link = { parent: open.at(-1)!, relation: isMember ? 'member' : 'cause' } as const;
      open.push(sections.push({ ...link, heading: [line.slice(inner.length).replace(/<---$/, '')], frames: [] }) - 1);
    } else if (frame) section.frames.push(toFrame(frame));
    else if (section.frames.length === 0 && !END_OF_INNER.test(line)) section.heading.push(line.replace(/<---$/, ''));
    if (open.length > 1 && (END_OF_INNER.test(line) || line.endsWith('<---'))) open.pop();
  }
  return sections;
}

/** What `Exception.ToString` prints. */
export const dotnet: Dialect = {
  language: 'dotnet',
  isQualified: true,
  marks: (line) => line.startsWith('   at ') && /\.(?:cs|fs|vb):line \d+$|^ {3}at (?:System|Microsoft)\./.test(line),
  parse(lines) {
    // The .NET Framework puts all headings on one line.
    const unfolded = lines.flatMap((line) => (line.startsWith('   ') ? line : line.split(/(?<=\S)(?= ---> )/, 200)));
    return split(unfolded).map(({ heading, ...section }) => {
      const text = heading.join('\n').trim();
      const [head = '', type = section.relation ? 'Exception' : ''] = HEADING.exec(text) ?? [];
      return { ...section, type, message: text.slice(head.length) };
    });
  },
  // Closures and state machines are numbered by their place in the class.
  functionOf: (name) =>
    name
      .replace(/<>c(?:__DisplayClass[\d_]+)?\.|d(?:__\d+)?\.MoveNext$|\|[\d_]+/g, '')
      .replace(/b__\d+_/, 'b__')
      .replace(/[<>]/g, ''),
};
