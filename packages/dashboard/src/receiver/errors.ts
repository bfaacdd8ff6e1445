import { Invalid, NotFound, RateLimited, Unavailable } from '@tracefault/core';

/** A `Content-Type` or `Content-Encoding` that OTLP/HTTP does not have. */
export class Unsupported extends Invalid.extend('receiver.unsupported', {
  httpStatus: 415,
  message: (c: { header: string; value: string; expected: string }) =>
    `${c.header} ${c.value ? `"${c.value}" is not supported` : 'is missing'}; send ${c.expected}`,
}) {}

/** A request to an OTLP path that is not a POST. */
export class WrongMethod extends Invalid.extend('receiver.wrong_method', {
  httpStatus: 405,
  message: 'OTLP/HTTP takes POST requests only',
}) {}

/** A request to a path that is not OTLP's. */
export class WrongPath extends NotFound.extend('receiver.wrong_path', {
  message: 'this is an OTLP/HTTP receiver; POST to /v1/traces or /v1/logs',
}) {}

/** More is being received at once than memory allows. */
export class Overloaded extends RateLimited.extend('receiver.overloaded', {
  message: 'too much is being received at once; send the request again shortly',
}) {}

/** A body came so slowly that its room has gone to other requests. */
export class Stalled extends Overloaded.extend('receiver.stalled', {
  message: 'the body stalled while other senders were waiting; send the request again',
}) {}

/** The request was not kept, through no fault of its sender. */
export class NotKept extends Unavailable.extend('receiver.not_kept', {
  message: 'the request could not be kept; send it again shortly',
}) {}

/** A gRPC call that is not OTLP's. */
export class WrongCall extends NotFound.extend('receiver.wrong_call', {
  message: "this port takes only OTLP's gRPC calls for traces, logs and metrics; send OTLP/HTTP to --port",
}) {}
