export { configure } from './config/configure.ts';
export type { RedactOptions, RedactRule, Settings } from './config/settings.ts';

export * from './define/built-in.ts';
export { define } from './define/define.ts';
export type { Definition, Spec } from './define/definition.ts';
export { Fault, type FaultOptions } from './define/fault.ts';
export type { Kind } from './define/kinds.ts';
export type { Context, ErrorCode } from './define/state.ts';

export { contextOf } from './wrap/context.ts';
export { type Lazy, lazy } from './wrap/lazy.ts';
export { type Wrapped, toFault, wrap, wrapIf } from './wrap/wrap.ts';
export { type Secret, secret } from './redact/secret.ts';

export { grpcCode, hasTag, httpStatus, kindOf } from './inspect/decide.ts';
export { findError, findErrors, hasError, rootCause, walkError } from './inspect/search.ts';
export type { Matched, Target } from './inspect/target.ts';
export type { TreeNode } from './inspect/tree.ts';

export { formatError } from './print/format.ts';
export type { FormatOptions } from './print/format-report.ts';
export type { ErrorJson } from './print/json.ts';
export { summarize } from './print/summarize.ts';

export { fingerprint } from './report/fingerprint.ts';
export type { Breadcrumb, Grouping, Json, JsonObject, Layer, Relation, Report } from './report/report.ts';
export { type SerializeOptions, serializeError } from './report/serialize.ts';
export type { Frame } from './stack/frame.ts';
export { parseStack } from './stack/parse.ts';
