import type { Frame, Report } from '@tracefault/core';
import { fitReport } from '@tracefault/core/internal';
import { bundleOrigin, mapReport, type Origin } from '@tracefault/sourcemaps/internal';
import type { ErrorEvent } from '../events/batch.ts';
import type { MapKey } from '../store/records.ts';
import { TOO_LARGE_FOR_HEAP } from './heap.ts';
import { isRaw, keysOf, whyMissing } from './keys.ts';
import type { Found, UploadedMaps } from './uploaded-maps.ts';

/** What mapping needs of an event. */
export type Mappable = Pick<ErrorEvent, 'report' | 'fingerprint' | 'resource'>;

/** What mapping made of an event. */
export interface Mapped {
  report: Report;
  fingerprint: string;
  wantedMaps: MapKey[];
  /** How many frames it mapped. */
  gained: number;
}

// Each script costs queries to the store, and anyone who can send events can name thousands.
const MAX_SCRIPTS = 32;

const scriptOf = ({ debugId, file }: Frame): string => debugId ?? file;
const rawFrames = ({ layers }: Report): Frame[] => layers.flatMap(({ frames }) => frames?.filter(isRaw) ?? []);

/** Whether an event has frames that an uploaded map could map. Most have none, and skip the rest. */
export function needsMaps({ report }: Pick<Mappable, 'report'>): boolean {
  return report.layers.some(({ frames }) => frames?.some(isRaw));
}

/** Maps an event's frames with the uploaded maps, and groups it again. No URL is ever fetched. */
export async function mapEvent(event: Mappable, maps: UploadedMaps): Promise<Mapped> {
  const { release } = event.resource;
  const raw = rawFrames(event.report);
  const scripts = new Map<string, { keys: MapKey[]; bundle?: Found }>();
  for (const frame of raw) {
    if (scripts.has(scriptOf(frame)) || scripts.size === MAX_SCRIPTS) continue;
    const keys = keysOf(frame, release);
    scripts.set(scriptOf(frame), { keys, bundle: await maps.find(keys) });
  }

  function lookup(frame: Frame): Origin | undefined {
    if (!isRaw(frame)) return undefined;
    const script = scripts.get(scriptOf(frame));
    if (!script) return { reason: `only the first ${MAX_SCRIPTS} scripts of an error are mapped` };
    if (script.bundle === 'too large') return { reason: TOO_LARGE_FOR_HEAP };
    return script.bundle ? bundleOrigin(script.bundle, frame) : { reason: whyMissing(frame, release) };
  }

  const report = mapReport(event.report, lookup);
  const left = rawFrames(report);
  const gained = raw.length - left.length;
  // Without the sender's report, a fingerprint that is not the rebuilt one's may be the app's own choice.
  const isRegrouped = gained > 0 && event.report.fingerprint === event.fingerprint;
  fitReport(report);
  return {
    report,
    fingerprint: (isRegrouped ? report.fingerprint : undefined) ?? event.fingerprint,
    // A frame that its map does not cover still wants one, in case a better map replaces it.
    wantedMaps: [...new Set(left.flatMap((frame) => scripts.get(scriptOf(frame))?.keys ?? []))],
    gained,
  };
}
