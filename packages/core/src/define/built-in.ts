import { defineKind } from './define.ts';

/** The input is wrong, whatever the state of the system. HTTP 400. */
export class Invalid extends /* @__PURE__ */ defineKind('invalid') {}

/** The caller is not known. HTTP 401. */
export class Unauthorized extends /* @__PURE__ */ defineKind('unauthorized') {}

/** The caller is known, and not allowed. HTTP 403. */
export class Forbidden extends /* @__PURE__ */ defineKind('forbidden') {}

/** The thing asked for does not exist. HTTP 404. */
export class NotFound extends /* @__PURE__ */ defineKind('not_found') {}

/** The change clashes with what exists. HTTP 409. */
export class Conflict extends /* @__PURE__ */ defineKind('conflict') {}

/** The system is not in the state that the call requires. HTTP 412. */
export class PreconditionFailed extends /* @__PURE__ */ defineKind('precondition_failed') {}

/** The caller has used up a quota. HTTP 429. */
export class RateLimited extends /* @__PURE__ */ defineKind('rate_limited') {}

/** The caller gave up. HTTP 499. */
export class Cancelled extends /* @__PURE__ */ defineKind('cancelled') {}

/** A bug or a broken invariant. HTTP 500. */
export class Internal extends /* @__PURE__ */ defineKind('internal') {}

/** The operation is not supported. HTTP 501. */
export class Unimplemented extends /* @__PURE__ */ defineKind('unimplemented') {}

/** A dependency is down, and a retry may help. HTTP 503. */
export class Unavailable extends /* @__PURE__ */ defineKind('unavailable') {}

/** A deadline passed. HTTP 504. */
export class Timeout extends /* @__PURE__ */ defineKind('timeout') {}
