import {
  AlwaysOffSampler,
  AlwaysOnSampler,
  ParentBasedSampler,
  TraceIdRatioBasedSampler,
} from '@opentelemetry/sdk-trace';
import type { Config } from '../config/config.ts';
import { ErrorTraceSampler, type Sampler } from '../traces/sampler.ts';

/** The sampler that the variables ask for. Where spans can be held, it records those that it turns down. */
export function createSampler({ sampling, traces, to }: Config): Sampler {
  const { ratio, followsParent } = sampling;
  let root: Sampler = new AlwaysOnSampler();
  if (ratio === 'off') root = new AlwaysOffSampler();
  else if (ratio < 1) root = new TraceIdRatioBasedSampler(ratio);
  const sampler = followsParent ? new ParentBasedSampler({ root }) : root;
  return to.traces && traces !== 'sampled' ? new ErrorTraceSampler(sampler) : sampler;
}
