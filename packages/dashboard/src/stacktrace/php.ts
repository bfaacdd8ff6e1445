import type { Frame, Layer } from '@tracefault/core';
import { type Dialect, chained, disown, lineOf } from './dialect.ts';
import { parseSections } from './sections.ts';

const SDK_FRAME = /^\tat (.*)\(([^():]*)(?::(\d{1,9}))?\)$/;
const OWN_FRAME = /^#\d+ (?:(.*?)\((\d{1,9})\): |\[internal function\]: |\{main\}$)(\{closure[^}]*\}|[^(]*)/;
const OWN_HEADING = /^(?:Next |(?:PHP )?Fatal error: +Uncaught )?([\w\\]+)(?:: |(?= in ))/;
// The SDK gives only a file's name, so a library is known by its namespace.
const LIBRARY =
  /^(?:Illuminate|Laravel|Symfony|Doctrine|GuzzleHttp|Monolog|Laminas|Slim|Twig|Psr|Composer|League|Aws|Google|Predis|Carbon|Cake|yii|Drupal[.\\]Core|OpenTelemetry|PDO\w*|mysqli\w*)[.\\:-]/;

function toFrame(name: string, file: string, line: string | undefined): Frame {
  const inApp = line !== undefined && !/[\\/]vendor[\\/]/.test(file) && !LIBRARY.test(name);
  return { function: name, file, ...lineOf(line), inApp };
}

function parseSdkFrame(text: string): Frame {
  const [, name = '', file = '', line] = SDK_FRAME.exec(text)!;
  return toFrame(name, file, line);
}

/** In PHP's own text a line has the place of a call and the function that was called, which the place before is in. */
function parseOwnLayer(lines: string[]): Layer {
  const start = lines.findIndex((line) => line.startsWith('#0 '));
  const text = lines
    .slice(0, start < 0 ? undefined : start)
    .join('\n')
    .replace(/\n?Stack trace:$/, '');
  const [head = '', type = ''] = OWN_HEADING.exec(text) ?? [];
  const end = head ? text.lastIndexOf(' in ') : -1;
  const thrownAt = /^ in (.*):(\d{1,9})$/.exec(text.slice(Math.max(0, end))) ?? [];
  const calls = lines.flatMap((line) => [OWN_FRAME.exec(line)].filter((call) => call !== null));
  const places = [thrownAt, ...calls];
  const frames = calls.map(([, , , name], at) => toFrame(name || '{main}', places[at]![1] ?? '', places[at]![2]));
  // A function of PHP's own is given the place of its call.
  const isBuiltIn = /^\w+$/.test(frames[0]?.function ?? '') && frames[0]!.line === frames[1]?.line;
  const message = text.slice(head.length, thrownAt[0] ? end : undefined);
  return { type, message, frames: disown(frames, isBuiltIn ? 0 : -1) };
}

/** PHP itself prints the root cause first. */
function parseOwn(lines: string[]): Layer[] {
  const blocks: string[][] = [[]];
  for (const line of lines) {
    if (line.startsWith('Next ') && OWN_HEADING.test(line)) blocks.push([]);
    blocks.at(-1)!.push(line);
  }
  const layers = blocks.map(parseOwnLayer).reverse();
  return chained(layers.map((layer, index) => (index > 0 && !layer.type ? { ...layer, type: 'Exception' } : layer)));
}

/** What OpenTelemetry's SDK prints, in Java's layout, and what PHP makes of an exception as a string. */
export const php: Dialect = {
  language: 'php',
  marks: (line) => /^#\d+ \{main\}$|^\tat .*\.php:\d+\)$/.test(line),
  parse(lines) {
    if (lines.some((line) => line.startsWith('#0 '))) return parseOwn(lines);
    return parseSections(lines, {
      name: 'php',
      isFrame: (line) => SDK_FRAME.test(line),
      parseFrames: (all) => all.map(parseSdkFrame),
    });
  },
  // PHP 8.4 names a closure by its line.
  functionOf: (name) => name.replace(/\{closure.*/, '{closure}').replace(/->|::|\\/g, '.'),
};
