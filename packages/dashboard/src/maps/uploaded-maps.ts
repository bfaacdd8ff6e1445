import { Invalid } from '@tracefault/core';
import { readBundle, type Bundle } from '@tracefault/sourcemaps/internal';
import { LRUCache } from 'lru-cache';
import type { MapKey } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { createTurns } from '../threads/in-turn.ts';
import { MOST_STORED_BYTES, checkFitsHeap } from './heap.ts';
import { MISSING_MS, idKey, releaseKey } from './keys.ts';

/** A map that is there. */
export type Found = Bundle | 'too large';

const FOUND_MS = 60_000;
const CACHE_BYTES = 24 * 2 ** 20;
const MAX_DEBUG_ID = 128;

/** The uploaded source maps, decoded, behind bounded caches. */
export class UploadedMaps {
  readonly #store: Store;
  readonly #found = new LRUCache<MapKey, Found>({ max: 1000, maxSize: CACHE_BYTES, ttl: FOUND_MS });
  readonly #missing = new LRUCache<MapKey, true>({ max: 5000, ttl: MISSING_MS });
  // Loading and storing take turns: one map is decoded at a time, and an old one is never cached over its replacement.
  readonly #inTurn = createTurns();

  constructor(store: Store) {
    this.#store = store;
  }

  /** The map under the first of `keys` that has one. */
  async find(keys: readonly MapKey[]): Promise<Found | undefined> {
    for (const key of keys) {
      if (this.#missing.has(key)) continue;
      const bundle = this.#found.get(key) ?? (await this.#inTurn(() => this.#load(key)));
      if (bundle) return bundle;
    }
    return undefined;
  }

  /** Checks and stores a map, and resolves to its keys. Rejects with an `Invalid` for one that could never be used. */
  add(sent: Uint8Array, script?: { release: string; path: string }): Promise<MapKey[]> {
    return this.#inTurn(async () => {
      const bytes = Buffer.from(sent.buffer, sent.byteOffset, sent.length);
      checkFitsHeap(bytes);
      // A large map that is cached would leave no room for this one.
      if (bytes.length > CACHE_BYTES / 4) this.#found.clear();
      const text = bytes.toString();
      const { debugId } = readBundle(text).map;
      if (debugId && debugId.length > MAX_DEBUG_ID) throw new Invalid('the "debugId" of the source map is not a UUID');
      const keys = debugId ? [idKey(debugId)] : [];
      if (script) keys.push(releaseKey(script.release, script.path));
      if (keys.length === 0) {
        throw new Invalid('the source map has no debug id; stamp the build, or give "release" and "path"');
      }
      await this.#store.putMap({ keys, text, time: Date.now() });
      for (const key of keys) {
        this.#found.delete(key);
        this.#missing.delete(key);
      }
      return keys;
    });
  }

  async #load(key: MapKey): Promise<Found | undefined> {
    if (this.#found.has(key) || this.#missing.has(key)) return this.#found.get(key);
    const stored = await this.#store.getMap(key, MOST_STORED_BYTES);
    if (!stored) {
      this.#missing.set(key, true);
      return undefined;
    }
    if (stored === 'too large') {
      this.#found.set(key, stored, { size: 1 });
      return stored;
    }
    const bundle = readBundle(stored.text);
    // A map larger than the cache has it to itself, or every event would decode it again.
    this.#found.set(key, bundle, { size: Math.min(stored.text.length, CACHE_BYTES) });
    return bundle;
  }
}
