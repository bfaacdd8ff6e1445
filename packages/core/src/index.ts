export { configure } from './config/configure.ts';
export type { RedactOptions, RedactRule, Settings } from './config/settings.ts';

export * from './define/built-in.ts';
export { define } from './define/define.ts';
export type { Definition, Spec } from './define/definition.ts';
export { Fault, type FaultOptions } from './define/fault.ts';
export type { Kind } from './define/kinds.ts';
export type { Context, ErrorCode } from './define/state.ts';

export { annotate } from './wrap/annotate.ts';
export { contextOf } from './wrap/context.ts';
export { type Lazy, lazy } from './wrap/lazy.ts';
export { type Wrapped, toFault, wrap, wrapIf } from './wrap/wrap.ts';
export type { Why } from './wrap/why.ts';
export { type Wrapper, wrapper } from './wrap/wrapper.ts';
export { type Secret, secret } from './redact/secret.ts';

export { grpcCode, hasTag, httpStatus, kindOf } from './inspect/decide.ts';
export { matchError } from './inspect/match.ts';
export { findError, findErrors, hasError, rootCause, walkError } from './inspect/search.ts';
export type { Matched, Target } from './inspect/target.ts';
export type { TreeNode } from './inspect/tree.ts';

export { type Aggregate, aggregate } from './many/aggregate.ts';
export { type Collected, type Collector, collect } from './many/collect.ts';
export { parallel } from './many/parallel.ts';

export { ensure, must, orThrow } from './flow/assert.ts';
export { attempt, ignore } from './flow/attempt.ts';
export type { ErrorOf, Failure, Success, ValueOf } from './flow/result.ts';
export { Result } from './flow/result-functions.ts';
export { type Cleanups, scope } from './flow/scope.ts';
export type { SameTiming } from './flow/timing.ts';

export { deserializeError } from './boundary/deserialize.ts';
export { fromProblem } from './boundary/from-problem.ts';
export { UpstreamError, fromResponse } from './boundary/from-response.ts';
export { publicMessage } from './boundary/public.ts';
export { type Problem, toProblem } from './boundary/to-problem.ts';

export { formatError } from './print/format.ts';
export type { FormatOptions } from './print/format-report.ts';
export type { ErrorJson } from './print/json.ts';
export { summarize } from './print/summarize.ts';

export { fingerprint } from './report/fingerprint.ts';
export type { Breadcrumb, Grouping, Json, JsonObject, Layer, Relation, Report } from './report/report.ts';
export { type SerializeOptions, serializeError } from './report/serialize.ts';
export type { Frame } from './stack/frame.ts';
export { parseStack } from './stack/parse.ts';
