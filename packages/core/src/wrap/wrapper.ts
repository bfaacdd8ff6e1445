import { snapshot } from '../fault/arguments.ts';
import type { StackStart } from '../stack/capture.ts';
import { type Why, type Wrapped, explain } from './wrap.ts';

/** A reusable wrap function. It returns `Made`, or a plain wrap where that is `never`. */
export interface Wrapper<Made = never> {
  <E>(error: E): [Made] extends [never] ? Wrapped<E> : Made;
  /** A wrapper that applies this one, and then `outer` to the result. */
  with<Outer>(
    outer: Wrapper<Outer>,
  ): Wrapper<[Outer] extends [never] ? ([Made] extends [never] ? never : Wrapped<Made>) : Outer>;
  /** A wrapper that applies this one, and then `outer` to the result. */
  with<Outer extends Error>(outer: (cause: [Made] extends [never] ? Wrapped : Made) => Outer): Wrapper<Outer>;
  /** A wrapper with more context. */
  with(context: object): Wrapper<Made>;
}

type Step = readonly [why: Why<never>, context?: object];

/** Each wrapper's steps, innermost first. A derived wrapper runs them itself, so that every stack starts at its caller. */
const stepsOf = /* @__PURE__ */ new WeakMap<object, readonly Step[]>();

/**
 * Makes a wrap function to use in many places.
 *
 * @example
 * ```ts
 * const inBilling = wrapper('billing', { region });
 * throw inBilling.with({ invoiceId })(error);
 * ```
 */
export function wrapper<Made extends Error = never>(
  why: string | ((cause: unknown) => Made),
  context?: object,
): Wrapper<Made> {
  return fromSteps([[why, context && snapshot(context)]]) as Wrapper<Made>;
}

function fromSteps(steps: readonly Step[]): unknown {
  const apply: StackStart = (error: unknown): unknown => {
    for (const [why, context] of steps) error = explain(apply, error, why, context);
    return error;
  };
  const derive = (more: object): unknown => {
    if (typeof more === 'function')
      return fromSteps([...steps, ...(stepsOf.get(more) ?? [[more as Why<never>] as const])]);
    const [why, context] = steps.at(-1)!;
    return fromSteps([...steps.slice(0, -1), [why, { ...context, ...snapshot(more) }]]);
  };
  stepsOf.set(apply, steps);
  return Object.assign(apply, { with: derive });
}
