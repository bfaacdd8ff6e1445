export type { Operation, OperationOptions, Outcome } from '../operations/operation.ts';
export type { Step, StepOptions } from '../operations/step.ts';
export type { Hooks, Integration, PackagePatches, Patch, Served } from './integration.ts';
