import { loadSdk, loadTracing } from '#lazy/opentelemetry';
import { safely } from '@tracefault/core/internal';
import type { Config } from '../config/config.ts';
import { withGlobalRequire } from '../lazy/global-require.ts';
import { ErrorTraceSampler, type Sampler } from '../traces/sampler.ts';

/** The sampler that the variables ask for. Where spans can be held, it records those that it turns down. */
export function createSampler({ sampling, traces, to }: Config): Sampler {
  // Where npm has mixed two major versions of the SDK, only the set that `NodeSDK` has can be loaded.
  const tracing = withGlobalRequire(() => safely(loadTracing) ?? loadSdk().tracing);
  const { ratio, followsParent } = sampling;
  let root: Sampler = new tracing.AlwaysOnSampler();
  if (ratio === 'off') root = new tracing.AlwaysOffSampler();
  else if (ratio < 1) root = new tracing.TraceIdRatioBasedSampler(ratio);
  const sampler = followsParent ? new tracing.ParentBasedSampler({ root }) : root;
  return to.traces && traces !== 'sampled' ? new ErrorTraceSampler(sampler) : sampler;
}
