import { isCarrierLayer } from '../report/chain.ts';
import type { Report } from '../report/report.ts';
import type { Frame } from '../stack/frame.ts';
import { fileName, functionName, layerName, outward, withoutValues } from './names.ts';

/** The parts of a fingerprint of version 1. It adds the frames that they rest on to `origins`. */
export function firstParts(report: Report, start: number, origins: Frame[]): { parts: string[]; inApp?: boolean } {
  const { layers, members: indexes } = outward(report, start);
  const members = indexes.map((member) => firstParts(report, member, origins));
  const parts = [...new Set(members.map((member) => member.parts.join(', ')))].sort();
  if (members[0] && members.every((member) => member.inApp)) return { parts, inApp: true };

  for (const layer of layers) {
    if (!isCarrierLayer(layer)) parts.push(layerName(layer));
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
