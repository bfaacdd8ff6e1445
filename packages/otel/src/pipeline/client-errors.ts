import { httpStatus } from '@tracefault/core';
import type { Sighting } from '../occurrence/occurrence.ts';
import type { Scope } from '../occurrence/scope.ts';
import type { HookRunner } from '../report/hooks.ts';
import type { ReportingOptions } from '../report/options.ts';
import { errorTypeOf } from '../report/prepare.ts';

/** Whether an error leaves a request by its client's fault, and so is no failure of ours. Its span then only names it. */
export function excuseClientError(
  error: unknown,
  { how, span }: Sighting,
  around: readonly Scope[],
  { shouldReport }: ReportingOptions,
  runHook: HookRunner,
): boolean {
  const request = how === 'escaped' && around.find((scope) => scope.request);
  if (!request) return false;
  const chosen = shouldReport && runHook('shouldReport', () => !!shouldReport(error));
  const isExcused = chosen === undefined ? (request.statusOf ?? httpStatus)(error) < 500 : !chosen;
  if (isExcused) span?.setAttribute('error.type', errorTypeOf(error));
  return isExcused;
}
