import { defineKind } from './define.ts';

/** The input is wrong, whatever the state of the system. HTTP 400. */
export class Invalid extends defineKind('invalid') {}

/** The caller is not known. HTTP 401. */
export class Unauthorized extends defineKind('unauthorized') {}

/** The caller is known, and not allowed. HTTP 403. */
export class Forbidden extends defineKind('forbidden') {}

/** The thing asked for does not exist. HTTP 404. */
export class NotFound extends defineKind('not_found') {}

/** The change clashes with what exists. HTTP 409. */
export class Conflict extends defineKind('conflict') {}

/** The system is not in the state that the call requires. HTTP 412. */
export class PreconditionFailed extends defineKind('precondition_failed') {}

/** The caller has used up a quota. HTTP 429. */
export class RateLimited extends defineKind('rate_limited') {}

/** The caller gave up. HTTP 499. */
export class Cancelled extends defineKind('cancelled') {}

/** A bug or a broken invariant. HTTP 500. */
export class Internal extends defineKind('internal') {}

/** The operation is not supported. HTTP 501. */
export class Unimplemented extends defineKind('unimplemented') {}

/** A dependency is down, and a retry may help. HTTP 503. */
export class Unavailable extends defineKind('unavailable') {}

/** A deadline passed. HTTP 504. */
export class Timeout extends defineKind('timeout') {}
