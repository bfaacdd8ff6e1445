// Both versions of the fingerprint rest on these, so a change here changes released fingerprints.
import { chainFrom, childrenOf } from '../report/chain.ts';
import type { Layer, Report } from '../report/report.ts';
import type { Frame } from '../stack/frame.ts';

/** The layers from a root cause, or from the first aggregate, out to `start`, and that aggregate's members. */
export function outward(report: Report, start: number): { layers: Layer[]; members: number[] } {
  const layers: Layer[] = [];
  let members: number[] = [];
  for (const index of chainFrom(report, start)) {
    // Not every release sends what a library keeps under a name of its own.
    if (index > start && report.layers[index]!.via) break;
    layers.unshift(report.layers[index]!);
    members = childrenOf(report, index, 'member');
    if (members.length > 0) break;
  }
  return { layers, members };
}

/** What kind of error a layer is: its type or code, and an upstream's status. */
export function layerName({ type, code, role, context }: Layer): string {
  const status = (role || code === 'upstream') && typeof context?.status === 'number' ? context.status : undefined;
  // A definition is its code, whatever it is called.
  return [role || code === undefined ? type : undefined, code, status].filter((part) => part !== undefined).join(' ');
}

/** Engines decorate one function differently: `Object.load [as get]`, `load/<`, `async load`, `new Loader`. */
export function functionName(frame: Frame): string {
  const name = (frame.function ?? '').replace(/ \[as .*|^(new|async|get|set) /g, '');
  return /<$|<anonymous>$| code$/.test(name) ? '' : name.split(/[./]/).pop()!;
}

/** A relative path is kept. Of any other, only the file's name is the same everywhere. Hashes and a page's id go. */
export function fileName({ file }: Frame): string {
  const kept = file
    .replace(/[?#].*/, '')
    .replaceAll('\\', '/')
    .replace(/^(?=\/|[\w+-]+:).*\//, '');
  if (!/\.[cm]?js$/.test(kept)) return /\.|^\D*$/.test(kept) ? kept : '*';
  // A name of eight letters, such as `userAuth.js`, is no hash.
  if (/(^|\/)[A-Z]?[a-z]{2,}([A-Z][a-z]{2,})?\.\w+$/.test(kept)) return kept;
  return kept.replace(/(^|[./-])([\da-f]{6,}|(?=[a-z_-]{0,7}[A-Z\d])[\w-]{8})(?=(\.\w+){1,2}$)/, '$1*');
}

/** A message without its quoted text, the names in its dates, and any word that holds a digit, a slash or an @. */
export function withoutValues(message: string): string {
  return message
    .slice(0, 300)
    .replace(/"[^"]*"|'[^']*'|\b([A-Z][a-z]{2},? (\d+ )?){1,2}\d/g, '0')
    .split(/\s+/)
    .filter((word) => !/[\d/@]|^[a-f]{8,}$/.test(word))
    .join(' ');
}
