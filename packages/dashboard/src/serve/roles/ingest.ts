import { createDecoder, type Decode } from '../../receiver/decoder.ts';
import { createAppender } from '../../ingest/appender.ts';
import { createGrouper } from '../../ingest/grouper.ts';
import { Remapper } from '../../ingest/remapper.ts';
import { createSink } from '../../ingest/sink.ts';
import type { MapKey } from '../../store/records.ts';
import type { RoleParts } from './role.ts';

/** The thread that decodes, redacts and groups what is sent. */
export interface IngestRole {
  decode: Decode;
  remap(keys: readonly MapKey[]): Promise<void>;
}

/** Starts that role. */
export function start({ store, options, main, onProblem }: RoleParts): IngestRole {
  const parts = { store, append: createAppender(store, store.pace), group: createGrouper(store), map: main.mapEvent };
  const remapper = new Remapper(parts, onProblem);
  const sink = createSink(parts, { ...options, onStored: options.prints ? main.print : undefined });
  return {
    decode: createDecoder({ sink, history: store, allFailures: options.allFailures }),
    remap: (keys) => remapper.remap(keys),
  };
}
