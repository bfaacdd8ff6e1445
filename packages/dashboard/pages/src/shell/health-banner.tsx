import type { VNode } from 'preact';
import type { Health, HealthPart } from '../api/shapes.ts';

const CONSEQUENCES: Record<HealthPart, string> = {
  writing: 'New errors are not being stored.',
  reading: 'The store cannot be read.',
  retention: 'Old data is not being deleted.',
  alerts: 'Alerts are not being sent.',
};

/** Says what the server cannot do, and why. */
export function HealthBanner({ health }: { health?: Health }): VNode | null {
  const problems = Object.entries(health?.problems ?? {}) as [HealthPart, string][];
  if (problems.length === 0) return null;
  return (
    <div role="alert" class="card banner">
      {problems.map(([part, reason]) => (
        <p key={part}>
          <strong class="danger">{CONSEQUENCES[part]}</strong> <span class="quiet">{reason}</span>
        </p>
      ))}
    </div>
  );
}
