import { safely } from '../value/read.ts';

/** State that several copies of a package share. */
export interface Versioned {
  version: number;
}

/**
 * The state that all copies of a package keep under `name`: other releases, and the CommonJS build. A copy that finds
 * another version there shares with its own version only. On a frozen global object, each keeps its own.
 */
export function shared<T extends Versioned>(name: string, initial: T): T {
  const claim = (key: string): T =>
    safely(() => ((globalThis as Record<symbol, T>)[Symbol.for(key)] ??= initial)) ?? initial;
  const found = claim(name);
  return found.version === initial.version ? found : claim(`${name}.v${initial.version}`);
}
