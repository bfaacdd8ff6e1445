import type { Frame, Layer } from '@tracefault/core';
import { type Site, type SiteReader, messageShape, saying, trippedAt } from '@tracefault/core/internal';
import type { Dialect } from '../stacktrace/dialect.ts';

const LONGEST = 300;

/** Folders that hold a whole app, and the folders in which apps are installed side by side. */
const APP_ROOT = /^(?:|app|src|code|current|task|workspace|html|www|build|dist|\.+|.*\d.*)$/;
const BESIDE_OTHERS = /(?:^|\/)(?:srv|opt|tmp|www|apps|releases|deploy|builds|(?:home|Users|tmp)\/[^/]+)$/;

const SHARED_FUNCTION = /(?:^|[.:])(?:check(?:NotNull|Argument|State)|Must|must[A-Z_]|[Tt]hrowIf|raise_)\w*$/;
const SHARED_LINE =
  /^raise [\w.]+\((?:\w+, ?)?(?:message|msg|reason|detail)\b|\.execute(?:many)?\((?:sql|query|stmt|statement)\b|\.raise_for_status\(/;

const OVERFLOW = /StackOverflow|RecursionError|SystemStackError/;

/** The runtimes of Java, Ruby and PHP quote the code at which they have tripped. */
const TRIPPED =
  /^Cannot (?:invoke|(?:read|assign) field) "([^"]*)"(?: because (?:the return value of )?"([^"\d]*))?|^undefined (?:local variable or )?method [`']([^']*)|^Call to (?:a member function|undefined \w+) (\S+)/;

/** A file with its folder, unless that is only where the app is installed. */
function pathOf({ file }: Frame): string {
  const folders = file.slice(-LONGEST).split(/[\\/]/);
  const name = folders.pop()!;
  const folder = folders.pop() ?? '';
  return APP_ROOT.test(folder) || BESIDE_OTHERS.test(folders.join('/')) ? name : `${folder}/${name}`;
}

/** Reads the frames of a language other than JavaScript. */
export function foreignSiteReader(dialect: Dialect): SiteReader {
  return (frame, root): Site => {
    const written = (frame.function ?? '').slice(0, LONGEST);
    const name = dialect.functionOf?.(written) ?? written;
    const line = frame.source?.line.slice(0, LONGEST) ?? '';
    return {
      frame,
      name,
      file: dialect.isQualified ? '' : pathOf(frame),
      // The first line of a wrapped statement says too little.
      code: /[([{,]$/.test(line)
        ? undefined
        : line
            .match(/#.*|[\p{L}\d_]+/gu)
            ?.filter((word) => !word.startsWith('#'))
            .join(' '),
      passesOn: SHARED_FUNCTION.test(name) || SHARED_LINE.test(line) || undefined,
      overflows: OVERFLOW.test(root.type),
    };
  };
}

/** What a root cause says, and whether that names code rather than being someone's sentence. */
export function wordsOf(root: Layer, isForeign: boolean): { words: string; isCode: boolean } {
  if (!isForeign) return { words: saying(root), isCode: trippedAt(root) !== undefined };
  const [line = ''] = root.message.slice(0, LONGEST).split('\n', 1);
  const code = TRIPPED.exec(line)?.slice(1).join('');
  return { words: code ?? messageShape(line), isCode: code !== undefined };
}
