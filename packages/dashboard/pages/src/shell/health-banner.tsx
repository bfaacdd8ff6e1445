import type { VNode } from 'preact';
import { request } from '../api/request.ts';
import type { Health, HealthPart } from '../api/shapes.ts';
import { LIVE_MS, useLoading, type Loading } from '../api/use-api.ts';

const CONSEQUENCES: Record<HealthPart, string> = {
  writing: 'New errors are not being stored.',
  reading: 'The store cannot be read.',
  retention: 'Old data is not being deleted.',
  alerts: 'Alerts are not being sent.',
};

/** A server that hangs is as good as stopped. */
const PATIENCE_MS = 10_000;

/** Keeps asking how the server is. */
export function useHealth(): Loading<Health> {
  const ask = (): Promise<Health> => request('/health', 'GET', undefined, AbortSignal.timeout(PATIENCE_MS));
  return useLoading('health', ask, LIVE_MS);
}

/** Says what the server cannot do, and why. */
export function HealthBanner({ of: { data, error } }: { of: Loading<Health> }): VNode | null {
  const problems = error
    ? [['The server is not answering.', 'What this page shows may be out of date.']]
    : Object.entries(data?.problems ?? {}).map(([part, reason]) => [CONSEQUENCES[part as HealthPart], reason]);
  if (problems.length === 0) return null;
  return (
    <div role="alert" class="card banner">
      {problems.map(([consequence, reason]) => (
        <p key={consequence}>
          <strong class="danger">{consequence}</strong> <span class="quiet">{reason}</span>
        </p>
      ))}
    </div>
  );
}
