import type { Frame } from '../stack/frame.ts';
import { chainFrom, childrenOf, isCarrierLayer } from './chain.ts';
import type { Layer, Report } from './report.ts';

const VERSION = 1;

/**
 * The group that a report belongs to: 16 hex digits. One bug is one group, across builds, machines and browsers.
 * It is taken from the root cause outward to the first layer with in-app frames, unless the app has chosen its own.
 */
export function fingerprint(report: Report): string {
  return regroup(report).fingerprint;
}

/** A fingerprint, with the parts that it was made from. */
export type Group = Required<Pick<Report, 'fingerprint' | 'grouping'>>;

/** The group of a report that may have had one before. The app's choice stays. */
export function regroup(report: Report): Group {
  return groupReport(report, report.grouping?.source === 'app' ? report.grouping.parts : undefined);
}

/** A report's group. `own` is the app's choice of parts. */
export function groupReport(report: Report, own: readonly string[] = []): Group {
  const origins: Frame[] = [];
  const parts = own.length ? [...own] : partsFrom(report, 0, origins).parts;
  const isMapped = origins.length > 0 && origins.every((frame) => frame.mapped);
  const framesAre = isMapped ? 'mapped' : 'unmapped';
  const source = own.length ? 'app' : framesAre;
  return { fingerprint: hash(JSON.stringify(parts)), grouping: { version: VERSION, source, parts } };
}

function partsFrom(report: Report, start: number, origins: Frame[]): { parts: string[]; inApp?: boolean } {
  // Innermost first, from the root cause or from the first aggregate, which stands for its distinct members.
  const layers: Layer[] = [];
  let members: ReturnType<typeof partsFrom>[] = [];
  for (const index of chainFrom(report, start)) {
    // Version 1 knows only the standard `cause`.
    if (report.layers[index]!.via) break;
    layers.unshift(report.layers[index]!);
    members = childrenOf(report, index, 'member').map((member) => partsFrom(report, member, origins));
    if (members[0]) break;
  }
  const parts = [...new Set(members.map((member) => member.parts.join(', ')))].sort();
  if (members[0] && members.every((member) => member.inApp)) return { parts, inApp: true };

  for (const layer of layers) {
    if (!isCarrierLayer(layer)) parts.push(identity(layer));
    const origin = layer.frames?.find((frame) => frame.inApp);
    if (origin) {
      origins.push(origin);
      parts.push(`in ${functionName(origin)} (${fileName(origin)})`);
      return { parts, inApp: true };
    }
  }
  // Engines word their messages differently, so a message counts only where there is nothing else to go by.
  if (layers[0]!.code === undefined && !members[0]) parts.push(withoutValues(layers[0]!.message));
  return { parts };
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
function withoutValues(message: string): string {
  return message
    .slice(0, 300)
    .replace(/"[^"]*"|'[^']*'|\b([A-Z][a-z]{2},? (\d+ )?){1,2}\d/g, '0')
    .split(/\s+/)
    .filter((word) => !/[\d/@]|^[a-f]{8,}$/.test(word))
    .join(' ');
}

/** Two polynomial hashes modulo the largest 32-bit prime. Groups need spread, not secrecy. */
function hash(text: string): string {
  return [65_599, 999_331]
    .map((factor) => {
      let state = 1;
      for (const character of text) state = (state * factor + character.codePointAt(0)!) % 4_294_967_291;
      return state.toString(16).padStart(8, '0');
    })
    .join('');
}
