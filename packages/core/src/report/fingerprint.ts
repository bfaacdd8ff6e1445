import type { Frame } from '../stack/frame.ts';
import { chainFrom, childrenOf, isCarrierLayer } from './chain.ts';
import type { Grouping, Layer, Report } from './report.ts';

const VERSION = 1;

/**
 * The group that a report belongs to: 16 hex digits. One bug is one group, across builds, machines and browsers.
 * It is taken from the root cause outward to the first layer with in-app frames, unless the app has chosen its own.
 */
export function fingerprint(report: Report): string {
  return groupReport(report).fingerprint;
}

/** A report's fingerprint, with the parts that it was made from. `own` is the app's choice of parts. */
export function groupReport(report: Report, own?: readonly string[]): { fingerprint: string; grouping: Grouping } {
  own ??= report.grouping?.source === 'app' ? report.grouping.parts : undefined;
  const origins: Frame[] = [];
  const parts = own?.length ? [...own] : partsFrom(report, 0, origins).parts;
  const isMapped = origins.length > 0 && origins.every((frame) => frame.mapped);
  const source = own?.length ? 'app' : isMapped ? 'mapped' : 'unmapped';
  return { fingerprint: hash(JSON.stringify(parts)), grouping: { version: VERSION, source, parts } };
}

function partsFrom(report: Report, start: number, origins: Frame[]): { parts: string[]; located: boolean } {
  const parts: string[] = [];
  const chain = chainFrom(report, start);
  const membersOf = (index: number): number[] =>
    childrenOf(report, index).filter((child) => report.layers[child]!.relation === 'member');

  const fork = chain.findIndex((index) => membersOf(index).length > 0);
  if (fork >= 0) {
    chain.length = fork + 1;
    const members = membersOf(chain[fork]!).map((member) => partsFrom(report, member, origins));
    parts.push(...[...new Set(members.map((member) => member.parts.join(', ')))].sort());
    if (members.every((member) => member.located)) return { parts, located: true };
  }
  for (const index of chain.reverse()) {
    const layer = report.layers[index]!;
    if (!isCarrierLayer(layer)) parts.push(identity(layer));
    const origin = layer.frames?.find((frame) => frame.inApp);
    if (origin) {
      origins.push(origin);
      return { parts: [...parts, `in ${functionName(origin)} (${fileName(origin)})`], located: true };
    }
  }
  // Engines word their messages differently, so a message counts only where there is nothing else to go by.
  const root = report.layers[chain[0]!]!;
  if (root.code === undefined && fork < 0) parts.push(withoutValues(root.message));
  return { parts, located: false };
}

function identity({ type, code, role, context }: Layer): string {
  const status = (role || code === 'upstream') && typeof context?.status === 'number' ? context.status : undefined;
  // A definition is its code, whatever it is called.
  return [role || code === undefined ? type : undefined, code, status].filter((part) => part !== undefined).join(' ');
}

/** Engines decorate one function differently: `Object.load [as get]`, `load/<`, `async load`, `new Loader`. */
function functionName(frame: Frame): string {
  const name = (frame.function ?? '').replace(/ \[as .*|^(new|async|get|set) /g, '');
  return /<$|<anonymous>$| code$/.test(name) ? '' : name.split(/[./]/).pop()!;
}

/** A relative path is kept. Of any other, only the file's name is the same everywhere. Hashes and a page's id go. */
function fileName({ file }: Frame): string {
  const path = file.replace(/[?#].*/, '').replaceAll('\\', '/');
  const kept = /^\/|^[\w+-]+:/.test(path) ? path.slice(path.lastIndexOf('/') + 1) : path;
  if (!/\.[cm]?js$/.test(kept)) return kept.includes('.') || !/\d/.test(kept) ? kept : '*';
  // A name of eight letters, such as `userAuth.js`, is no hash.
  if (/(^|\/)[A-Z]?[a-z]{2,}([A-Z][a-z]{2,})?\.\w+$/.test(kept)) return kept;
  return kept.replace(/(^|[./-])([\da-f]{6,}|(?=[a-z_-]{0,7}[A-Z\d])[\w-]{8})(?=(\.\w+){1,2}$)/, '$1*');
}

/** A message without its quoted text, and without any word that holds a digit, a slash or an @. */
function withoutValues(message: string): string {
  return message
    .slice(0, 300)
    .replace(/"[^"]*"|'[^']*'|\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\b/g, '0')
    .split(/\s+/)
    .filter((word) => !/[\d/@]|^[a-f]{8,}$/.test(word))
    .join(' ');
}

/** Two 32-bit multiplicative hashes. Groups need spread, not secrecy. */
function hash(text: string): string {
  return [0x01000193, 0x5bd1e995]
    .map((factor) => {
      let state = 0x811c9dc5;
      for (let index = 0; index < text.length; index++) {
        state = Math.imul(state ^ text.charCodeAt(index), factor);
        state ^= state >>> 15;
      }
      return (state >>> 0).toString(16).padStart(8, '0');
    })
    .join('');
}
