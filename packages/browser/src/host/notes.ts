import { safely } from '@tracefault/core/internal';
import { MOST_BREADCRUMBS, type Notes, addBreadcrumb, registry } from '@tracefault/otel/internal';
import { type Copy, page } from '../page/page.ts';
import { leadSdk, sdkOfScript } from '../page/sdks.ts';

/** Leaves a breadcrumb that the app did not ask for, with the SDK of the script that has taken the step. */
export function noteStep(script: string | undefined, message: string, data?: object): void {
  const notes = sdkOfScript(script)?.notes;
  if (notes) addBreadcrumb(notes, message, data);
}

/** The notes for an SDK's reports. The page's own SDK also has those of libraries, which have no SDK. */
export function notesOf(own: Copy): Notes {
  const lead = leadSdk();
  const isLead = !lead || lead.notes === own;
  const guests = isLead && lead?.rank ? (page.guests ?? []) : [];
  const all: Copy[] = [...(isLead ? [registry.global] : []), ...guests, own];
  const contexts = all.flatMap(({ route, context }) => [route && { route: safely(route) }, context]);
  const breadcrumbs = all.flatMap((notes) => notes.breadcrumbs).sort((a, b) => a.time - b.time);
  return { context: Object.assign({}, ...contexts) as object, breadcrumbs: breadcrumbs.slice(-MOST_BREADCRUMBS) };
}
