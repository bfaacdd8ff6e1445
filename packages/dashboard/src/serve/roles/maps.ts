import { mapEvent, type Mappable, type Mapped } from '../../maps/map-event.ts';
import { UploadedMaps } from '../../maps/uploaded-maps.ts';
import type { RoleParts } from './role.ts';

/** The thread that reads source maps. A large one takes seconds, in which only the errors of pages wait. */
export interface MapsRole extends Pick<UploadedMaps, 'add'> {
  mapEvent(event: Mappable): Promise<Mapped>;
}

/** Starts that role. */
export function start({ store }: RoleParts): MapsRole {
  const maps = new UploadedMaps(store);
  return { add: (...args) => maps.add(...args), mapEvent: (event) => mapEvent(event, maps) };
}
