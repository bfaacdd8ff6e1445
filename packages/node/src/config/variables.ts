import { LONGEST_TIMER_MS } from '@tracefault/otel/internal';
import { type Environment, type Setting, WrongSetting, refuse, variable } from './setting.ts';

/** Reads `OTEL_*` variables as OpenTelemetry's specification says: a wrong one gets a warning, and counts as unset. */
export class Variables {
  readonly warnings = new Set<string>();
  readonly #env: Environment;

  constructor(env: Environment) {
    this.#env = env;
  }

  /** The first of these variables that has a value. */
  text(...names: string[]): Setting | undefined {
    return variable(this.#env, ...names);
  }

  /** What `parse` makes of the first of these variables that it does not refuse. */
  parse<T>(names: readonly string[], parse: (given: Setting) => T): T | undefined {
    for (const name of names) {
      const given = this.text(name);
      const value = given && this.tolerate(() => parse(given));
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** What `read` returns or, where it refuses a setting, a warning that ends in the `consequence`. */
  tolerate<T>(read: () => T, consequence = 'it is ignored'): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof WrongSetting)) throw error;
      this.warnings.add(`${error.problem}; ${consequence}`);
      return undefined;
    }
  }

  /** One of a few words, in any case. */
  choice<T extends string>(names: readonly string[], choices: readonly T[]): T | undefined {
    return this.parse(names, (given) => {
      const chosen = choices.find((each) => each === given.value.toLowerCase());
      return chosen ?? refuse(given, `must be one of ${choices.join(', ')}`);
    });
  }

  /** A whole number, of which more than a timer can hold counts as that much. */
  number(names: readonly string[], least = 0): number | undefined {
    return this.parse(names, (given) => {
      const isValid = /^\+?\d+$/.test(given.value) && Number(given.value) >= least;
      if (!isValid) refuse(given, `must be a whole number from ${least} up, without a unit`);
      return Math.min(Number(given.value), LONGEST_TIMER_MS);
    });
  }

  /** A timeout in milliseconds, where zero means no limit. */
  timeout(names: readonly string[]): number | undefined {
    const ms = this.number(names);
    return ms === 0 ? LONGEST_TIMER_MS : ms;
  }
}
