import { isCarrierLayer } from '../report/chain.ts';
import type { Layer, Report } from '../report/report.ts';
import type { Frame } from '../stack/frame.ts';
import { messageShape, trippedAt, valueShape } from './message.ts';
import { fileName, functionName, layerName, outward } from './names.ts';

/** A place in the app's code, without what changes from build to build. */
export interface Site {
  frame: Frame;
  /** Empty for a function without a name, or with a minifier's. */
  name: string;
  file: string;
  /** The expression there, without its formatting. Only a frame with source lines has one. */
  code?: string;
  /** Whether it only passes on what its caller gave it, if its source tells. */
  passesOn?: boolean;
  /** Whether the stack ran out there, in a language that says so by the error's type. */
  overflows?: boolean;
}

/** Reads a frame of an error whose root cause is `root`. */
export type SiteReader = (frame: Frame, root: Layer) => Site;

/** What identifies a bug. */
export interface Signature {
  root: Layer;
  /** What kinds of errors it is made of, from the root cause outward. */
  kinds: string[];
  /** Where it arose, and then each caller of a place that only passes on. None without a frame of the app. */
  sites: Site[];
  /** The layer that has those frames. */
  located?: Layer;
  /** The frame of a package, if an error without a code was made there. */
  thrower?: Frame;
  /** The host and port that could not be reached. */
  host?: string;
  /** The functions that called each other until the stack overflowed. */
  cycle?: string[];
  /** Those of an aggregate. */
  members: Signature[];
}

/** How the one part of a failed connection's fingerprint begins. */
export const NO_CONNECTION = 'no connection to ';

/** Only a server is told which host it could not reach, so only the entry for servers sets this. */
export const connections: { hostOf?: (layer: Layer) => string | undefined } = {};

const MOST_SITES = 3;
const SHARED =
  /^(?:assert|invariant|(?:create|make|new|to|throw|http|api)\w*Error$|(?:query|request|validate|fetchJson)$)/i;
const MANGLED = /^(?:.{1,2}|[\w$][A-Z$_].)$/;
const OVERFLOW = /^(?:Maximum call stack|too much recursion)/;

/** Whether a frame's place and names are those of a minifier's JavaScript, which no source map has undone. */
export function looksMinified(frame: Frame): boolean {
  const { mapped, source, line = 0, column = 0 } = frame;
  if (mapped || column > 400) return !mapped;
  const signs = [
    line < (source ? 2 : 4) && column > 10,
    column > 120,
    MANGLED.test(functionName(frame)),
    /\*.*js$/.test(fileName(frame)),
  ];
  return signs.filter(Boolean).length > 1;
}

/** Reads a frame by its names alone. */
export function readSite(frame: Frame): Site {
  const name = functionName(frame);
  return { frame, name: MANGLED.test(name) && looksMinified(frame) ? '' : name, file: fileName(frame) };
}

/** A site's function and file. */
export function siteName({ name, file }: Site): string {
  return (name || 'an unnamed function') + (file && ` (${file})`);
}

/** The name of the package that a frame is in. */
export function packageOf({ file }: Frame): string | undefined {
  return /.*node_modules\/((?:@[^/]+\/)?[^/]+)/s.exec(file.replaceAll('\\', '/').slice(-300))?.[1];
}

/** The signature of the layer `start` and what lies below it. */
export function signatureOf(report: Report, read: SiteReader, start = 0): Signature {
  const { layers, members: indexes } = outward(report, start);
  const root = layers[0]!;
  const members = indexes.map((member) => signatureOf(report, read, member));
  const signature: Signature = { root, kinds: [], sites: [], members };
  if (members[0] && members.every(isLocated)) return signature;

  let frames: Frame[] = [];
  for (const layer of layers) {
    if (!isCarrierLayer(layer)) signature.kinds.push(layerName(layer));
    frames = layer.frames?.filter((frame) => frame.inApp) ?? [];
    if (!frames[0]) continue;
    signature.located = layer;
    break;
  }
  const isOwnBug = trippedAt(root) !== undefined;
  for (const frame of frames.slice(0, MOST_SITES)) {
    const site = read(frame, root);
    signature.sites.push(site);
    if (isOwnBug || !(site.passesOn ?? SHARED.test(site.name.split(/[.:#]/).pop()!))) break;
    // A helper that a timer or a framework has called has only its message to say whose error it makes.
    if (site.passesOn && frames.length === 1) signature.kinds.push(`saying ${saying(root)}`);
  }

  const top = root.frames?.find((frame) => frame.line);
  if (top && !top.inApp && root.code === undefined && packageOf(top)) signature.thrower = top;
  // Node tries each address of a name, and then gathers the failures.
  signature.host = connections.hostOf?.(members[0]?.root ?? root);
  const overflows = OVERFLOW.test(root.message) || signature.sites[0]?.overflows;
  if (overflows && frames[0]) signature.cycle = cycleOf(frames.map((frame) => read(frame, root)));
  return signature;
}

function isLocated({ sites, members }: Signature): boolean {
  return sites.length > 0 || (members.length > 0 && members.every(isLocated));
}

/** The frames above the cycle are whatever was running as the stack ran out. */
function cycleOf(sites: Site[]): string[] {
  const names = sites.map(siteName);
  const recurs = names.map((name, at) => !!sites[at]!.frame.repeats || names.indexOf(name) !== names.lastIndexOf(name));
  const cycle = recurs.includes(true) ? names.slice(recurs.indexOf(true), recurs.lastIndexOf(true) + 1) : names;
  return [...new Set(cycle)].sort();
}

/** A signature in words. These are the parts of a fingerprint of version 2. */
export function partsOf(signature: Signature): string[] {
  const { root, kinds, sites, thrower, host, cycle, members } = signature;
  if (host) return [NO_CONNECTION + host];
  if (cycle) return ['stack overflow', ...cycle.map((name) => `in ${name}`)];

  const parts = [...new Set(members.map((member) => partsOf(member).join(', ')))].sort().concat(kinds);
  const [origin] = sites;
  // Other packages are left out, so that upgrading one changes nothing. A scoped one is often the app's own.
  const isInOwnPackage = thrower && (!origin || packageOf(thrower)!.startsWith('@'));
  if (isInOwnPackage) parts.push(`made by ${readSite(thrower).name} of ${packageOf(thrower)}`);
  for (const site of sites) {
    parts.push(`${site === origin ? 'in' : 'called by'} ${siteName(site)}`);
    if (site.code) parts.push(`at ${site.code}`);
  }
  // Engines word their messages differently, so a message counts only where there is little else to go by.
  const isVague = origin ? sites.every(({ name, code }) => !name && !code) : !members[0];
  if ((isVague || isInOwnPackage) && root.code === undefined) parts.push(`saying ${saying(root)}`);
  return parts;
}

/** What a layer's message says, in the same words for every occurrence, and as far as possible for every engine. */
export function saying(layer: Layer): string {
  const name = trippedAt(layer);
  if (name === undefined) return layer.role === 'value' ? valueShape(layer) : messageShape(layer.message);
  // An index is a value, and a very short name a minifier's.
  return /^(?!id$).{1,2}$|^\d/.test(name) ? '' : name;
}
