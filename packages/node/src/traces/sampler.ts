import {
  type Attributes,
  type Context,
  type Link,
  SamplingDecision,
  type SpanKind,
  type TraceState,
} from '@opentelemetry/api';

/** OpenTelemetry's `Sampler`, as every version of its SDK has it. */
export interface Sampler {
  shouldSample(
    context: Context,
    traceId: string,
    spanName: string,
    spanKind: SpanKind,
    attributes: Attributes,
    links: Link[],
  ): { decision: number; attributes?: Readonly<Attributes>; traceState?: TraceState };
  toString(): string;
}

/**
 * Records the spans that your sampler turns down, so that an `ErrorTraceProcessor` can export those of a trace with an
 * error. The sampled flag stays your sampler's. Under `AlwaysOffSampler`, also as the root of another, nothing changes.
 *
 * @example
 * ```ts
 * const sampler = new ErrorTraceSampler(new TraceIdRatioBasedSampler(0.01));
 * ```
 */
export class ErrorTraceSampler implements Sampler {
  readonly #sampler: Sampler;
  readonly #isOff: boolean;

  constructor(sampler: Sampler) {
    if (typeof sampler?.shouldSample !== 'function') {
      throw new TypeError(
        'ErrorTraceSampler: expected the sampler to wrap, such as new TraceIdRatioBasedSampler(0.01)',
      );
    }
    this.#sampler = sampler;
    // The specification fixes this description.
    this.#isOff = /^(\w+\{root=)?AlwaysOffSampler/.test(String(sampler));
  }

  /** The wrapped sampler's result, which records where that would drop. */
  shouldSample(...args: Parameters<Sampler['shouldSample']>): ReturnType<Sampler['shouldSample']> {
    const result = this.#sampler.shouldSample(...args);
    const isDropped = result.decision === Number(SamplingDecision.NOT_RECORD);
    return isDropped && !this.#isOff ? { ...result, decision: SamplingDecision.RECORD } : result;
  }

  /** The description that OpenTelemetry asks of a sampler. */
  toString(): string {
    return `ErrorTraceSampler{${String(this.#sampler)}}`;
  }
}
