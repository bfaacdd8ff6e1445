import './print/fault-methods.ts';

export { configure } from './config/configure.ts';
export type { Describer } from './settings/describer.ts';
export type { RedactOptions, RedactRule, Settings } from './settings/settings.ts';

export * from './define/built-in.ts';
export { define } from './define/define.ts';
export type { Definition, Spec } from './fault/definition.ts';
export { Fault, type FaultOptions } from './fault/fault.ts';
export type { Kind } from './fault/kinds.ts';
export type { Context, ErrorCode } from './fault/state.ts';

export { annotate } from './wrap/annotate.ts';
export { type Lazy, lazy } from './value/lazy.ts';
export { type Why, type Wrapped, toFault, wrap, wrapIf } from './wrap/wrap.ts';
export { type Wrapper, wrapper } from './wrap/wrapper.ts';
export { type Secret, secret } from './value/secret.ts';

export { grpcCode, hasTag, httpStatus, kindOf } from './inspect/decide.ts';
export { matchError } from './match/match.ts';
export { contextOf, findError, findErrors, hasError, rootCause, walkError } from './inspect/search.ts';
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
export type { SameTiming } from './value/timing.ts';

export { deserializeError } from './boundary/deserialize.ts';
export { fromProblem } from './boundary/from-problem.ts';
export { UpstreamError, fromResponse } from './boundary/from-response.ts';
export { publicMessage } from './boundary/public.ts';
export { type Problem, toProblem } from './boundary/to-problem.ts';

export { type FormatOptions, formatError } from './print/format.ts';
export type { ErrorJson } from './fault/fault.ts';

export { fingerprint } from './grouping/fingerprint.ts';
export type { Breadcrumb, Grouping, Layer, Report } from './report/report.ts';
export type { Json, JsonObject } from './value/json.ts';
export type { Relation } from './inspect/tree.ts';
export { type SerializeOptions, serializeError, summarize } from './report/serialize.ts';
export type { Frame } from './stack/frame.ts';
export { parseStack } from './stack/parse.ts';
