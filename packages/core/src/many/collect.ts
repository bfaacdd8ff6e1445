import type { Fault } from '../fault/fault.ts';
import type { Context, Traits } from '../fault/state.ts';
import { isResult } from '../flow/result.ts';
import { type CallSite, keepingFrame } from '../stack/call-site.ts';
import { assemble } from '../wrap/assemble.ts';

/** A collected tree: an error of kind `invalid` whose members are the problems and the fields that have some. */
export interface Collected extends Fault<'invalid', Context, never> {
  readonly errors: readonly unknown[];
}

/** Gathers problems into a tree. */
export interface Collector {
  /** Adds an error, text that clients may read, or a failed `Result`'s error. Anything falsy, and a success, add nothing. */
  add(problem?: unknown): this;
  /** The collector for one field or list item. The same label gives the same one. */
  child(label: string | number): Collector;
  /** How many problems this collector and its children hold. */
  readonly size: number;
  /** The tree so far, without its empty branches, or `undefined` if there is no problem. */
  toError(): Collected | undefined;
}

const INVALID: Traits = { code: 'invalid', kind: 'invalid' };

class Branch implements Collector {
  readonly #label: string;
  readonly #entries: unknown[] = [];
  readonly #children = new Map<string, Branch>();

  constructor(label: string) {
    this.#label = label;
  }

  add(problem?: unknown): this {
    if (!problem || (isResult(problem) && problem.ok)) return this;
    const error: unknown = isResult(problem) && !problem.ok ? problem.error : problem;
    // Only text that is written here is public. A failed Result's text may come from anywhere.
    const traits = { ...INVALID, publicMessage: problem as string, stack: false };
    this.#entries.push(
      typeof problem === 'string' ? assemble({ name: 'Invalid', traits, ownMessage: problem }) : error,
    );
    return this;
  }

  child(label: string | number): Branch {
    let child = this.#children.get(String(label));
    if (!child) {
      child = new Branch(String(label));
      this.#children.set(String(label), child);
      this.#entries.push(child);
    }
    return child;
  }

  get size(): number {
    let size = this.#entries.length - this.#children.size;
    for (const child of this.#children.values()) size += child.size;
    return size;
  }

  toError(): Collected | undefined {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it only marks where the stack starts
    return keepingFrame(this.#build(Branch.prototype.toError));
  }

  #build(site?: CallSite): Collected | undefined {
    const members = this.#entries.flatMap((entry) =>
      typeof entry === 'object' && entry !== null && #label in entry ? (entry.#build() ?? []) : [entry],
    );
    if (members.length === 0) return undefined;
    const traits = { ...INVALID, collected: true };
    return assemble({ name: 'Invalid', traits, ownMessage: this.#label, members, site }) as Collected;
  }
}

/**
 * Starts a tree of validation problems. `toProblem` lists them, each with a JSON pointer made of the children's labels.
 *
 * @example
 * ```ts
 * const problems = collect('sign-up form');
 * problems.child('age').add(age < 18 && 'must be 18 or over');
 * if (problems.size > 0) throw problems.toError();
 * ```
 */
export function collect(label: string): Collector {
  return new Branch(String(label));
}
