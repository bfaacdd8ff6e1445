import { type Describer, findDescriber } from '../settings/describer.ts';
import { settings } from '../settings/settings.ts';
import { COMMON } from './common.ts';

/** The built-in describers. Core's entry for servers puts theirs in front, so that a page carries none of them. */
export const BUILT_IN: Describer[] = /* @__PURE__ */ COMMON.slice();

/** The describer of a thrown object: the app's own, else a built-in one, else one of the host's. */
export function describerOf(error: unknown, ofHost?: readonly Describer[]): Describer | undefined {
  return findDescriber(error, settings.describers) ?? findDescriber(error, BUILT_IN) ?? findDescriber(error, ofHost);
}

/** Whether an error is a known HTTP client's, whose status is another service's answer. */
export function isUpstreamError(error: unknown): boolean {
  return describerOf(error)?.upstream === true;
}
