import type { ErrorEvent } from '../../events/batch.ts';
import type { ReadOptions } from '../../events/records.ts';
import type { Mappable, Mapped } from '../../maps/map-event.ts';
import type { Store } from '../../store/store.ts';
import type { Remote } from '../../threads/rpc.ts';
import type { AnnouncerOptions } from '../../webhook/announcer.ts';
import type { StoreChoice } from '../open-store.ts';

/** What every thread is told. It has to be plain data. */
export interface ThreadOptions extends StoreChoice, ReadOptions {
  maxNewIssues: number;
  /** Whether the main thread wants to hear of each stored error. */
  prints: boolean;
}

/** What the main thread does for the others. Problems come as text. */
export interface Main {
  report(problem: string): void;
  noteAlerts(problem?: string): void;
  print(events: ErrorEvent[]): void;
  mapEvent(event: Mappable): Promise<Mapped>;
  /** The address for links is known only once the server listens. */
  alertOptions(): Pick<AnnouncerOptions, 'format' | 'environments' | 'dashboardUrl'> & { webhook: string };
}

/** What a thread works with. */
export interface RoleParts {
  store: Store;
  options: ThreadOptions;
  main: Remote<Main>;
  onProblem: (error: Error) => void;
}
