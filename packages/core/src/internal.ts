// What tracefault's other packages build on. They pin this exact version, and nothing here is promised to anyone else.
export { readReport } from './boundary/read-report.ts';
export * from './config/options.ts';
export { snapshot } from './fault/arguments.ts';
export { KINDS } from './fault/kinds.ts';
export { stateOf } from './fault/state.ts';
export { isResult } from './flow/result.ts';
export { regroup } from './grouping/fingerprint.ts';
export { type GroupingRules, groupReport } from './grouping/group.ts';
export { messageShape, trippedAt } from './grouping/message.ts';
export { fileName, functionName, layerName } from './grouping/names.ts';
export * from './grouping/signature.ts';
export { isMinified, readSourceSite } from './grouping/source-site.ts';
export { isWord, lineTokens } from './grouping/tokens.ts';
export { decidingLayer } from './inspect/decide.ts';
export { causeOf } from './inspect/edges.ts';
export { foreignTraits } from './inspect/foreign.ts';
export { decidesAs } from './inspect/target.ts';
export { pick } from './libraries/fields.ts';
export { readStatement } from './libraries/server/statement.ts';
export { withoutLoggedData } from './libraries/server/log-lines.ts';
export { isUpstreamError } from './libraries/table.ts';
export { formatReport } from './print/format.ts';
export { toErrorJson } from './print/json.ts';
export { originInView } from './print/origin-in-view.ts';
export { stackText } from './print/stack-text.ts';
export { printable } from './print/terminal.ts';
export { isLabelledSecret } from './redact/keyed.ts';
export { isSensitiveKey } from './redact/keys.ts';
export { redactAnswer, redactMessage, redactSource, redactText } from './redact/text.ts';
export { QUERY_MARK, cleanUrl, cleanUrlsIn } from './redact/url.ts';
export { type FrameReader, buildReport } from './report/build.ts';
export { DATA_KEYS } from './report/describe.ts';
export { chainFrom, decidingIndex, isCarrierLayer } from './report/chain.ts';
export { type Cleaner, cleanContext, cleanText, createCleaner, forIncidental, hiddenCount } from './report/clean.ts';
export { fitReport } from './report/fit.ts';
export {
  type FrameMapper,
  cleanFrame,
  createFrameReader,
  createSourcelessFrameReader,
  readFramesWith,
  withCleaning,
} from './report/frames.ts';
export type { Identity } from './report/layer.ts';
export { summarizeReport } from './report/summary.ts';
export { settings } from './settings/settings.ts';
export { type Versioned, shared } from './settings/shared.ts';
export { isInApp } from './stack/frame.ts';
export * from './value/limits.ts';
export { className, isError, isObject, read, readFields, readPath, readText, safely, show } from './value/read.ts';
export { REDACTED, isSecret } from './value/secret.ts';
export { isThenable } from './value/timing.ts';
