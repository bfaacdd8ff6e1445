import type { Report } from '../report/report.ts';
import type { Frame } from '../stack/frame.ts';
import { type Signature, type SiteReader, partsOf, readSite, signatureOf } from './signature.ts';
import { firstParts } from './version-1.ts';

/** A fingerprint, with the parts that it was made from. */
export type Group = Required<Pick<Report, 'fingerprint' | 'grouping'>>;

/** How reports are grouped. */
export interface GroupingRules {
  /** Default: 2. */
  grouping?: number;
  /** Default: by a frame's names alone. */
  readSite?: SiteReader;
}

const originsOf = ({ sites, members }: Signature): Frame[] =>
  members.flatMap(originsOf).concat(sites.map(({ frame }) => frame));

/** A report's group. `own` is the app's choice of parts, which is always hashed as in version 1. */
export function groupReport(report: Report, rules: GroupingRules, own: readonly string[] = []): Group {
  if (own.length > 0) return { fingerprint: hash(own), grouping: { version: 1, source: 'app', parts: [...own] } };

  const version = rules.grouping === 1 ? 1 : 2;
  const signature = version === 1 ? undefined : signatureOf(report, rules.readSite ?? readSite);
  const origins = signature ? originsOf(signature) : [];
  const parts = signature ? partsOf(signature) : firstParts(report, 0, origins).parts;
  const source = origins.length > 0 && origins.every((frame) => frame.mapped) ? 'mapped' : 'unmapped';
  // The number keeps the versions' fingerprints apart where their parts are the same.
  return { fingerprint: hash(signature ? [version, parts] : parts), grouping: { version, source, parts } };
}

/** Two polynomial hashes modulo the largest 32-bit prime. Groups need spread, not secrecy. */
function hash(parts: readonly unknown[]): string {
  const text = JSON.stringify(parts);
  return [65_599, 999_331]
    .map((factor) => {
      let state = 1;
      for (const character of text) state = (state * factor + character.codePointAt(0)!) % 4_294_967_291;
      return state.toString(16).padStart(8, '0');
    })
    .join('');
}
