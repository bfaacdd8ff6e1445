import Boom from '@hapi/boom';
import { NotFound, wrap } from '@tracefault/core';
import { TaggedError } from 'better-result';
import ModernError from 'modern-errors';
import VError from 'verror';

/** The same two jobs, as each library's manual does them. */
export interface Library {
  /** An error of a known type, with `id` in its message and as data. */
  create: (id: number) => Error;
  /** Adds a message and `attempt` as data. */
  wrap: (cause: Error, message: string, attempt: number) => Error;
}

class UserNotFound extends NotFound.extend('user.not_found', {
  message: (context: { id: number }) => `user ${context.id} not found`,
}) {}

class CacheMiss extends NotFound.extend('cache.miss', {
  message: (context: { id: number }) => `user ${context.id} not found`,
  stack: false,
}) {}

const ModernBase = ModernError.subclass('BaseError');
const ModernNotFound = ModernBase.subclass('UserNotFoundError');

class TaggedNotFound extends TaggedError('UserNotFound')<{ id: number; message: string }> {}
class TaggedStep extends TaggedError('Step')<{ attempt: number; message: string; cause: unknown }> {}

/** The contenders. Native errors are the baseline, and are spared the data. */
export const LIBRARIES = {
  native: {
    create: (id) => new Error(`user ${id} not found`),
    wrap: (cause, message) => new Error(message, { cause }),
  },
  tracefault: {
    create: (id) => new UserNotFound({ id }),
    wrap: (cause, message, attempt) => wrap(cause, message, { attempt }),
  },
  verror: {
    create: (id) => new VError({ name: 'UserNotFound', info: { id } }, 'user %d not found', id),
    wrap: (cause, message, attempt) => new VError({ cause, info: { attempt } }, message),
  },
  'modern-errors': {
    create: (id) => new ModernNotFound(`user ${id} not found`, { props: { id } }),
    wrap: (cause, message, attempt) => new ModernBase(message, { cause, props: { attempt } }),
  },
  Boom: {
    create: (id) => Boom.notFound(`user ${id} not found`, { id }),
    // This changes the error in place, so it makes no layer and records no call site.
    wrap: (cause, message, attempt) => Boom.boomify(cause, { message, decorate: { attempt } }),
  },
  'better-result': {
    create: (id) => new TaggedNotFound({ id, message: `user ${id} not found` }),
    wrap: (cause, message, attempt) => new TaggedStep({ attempt, message, cause }),
  },
} satisfies Record<string, Library>;

/** Like `LIBRARIES.tracefault.create`, from a definition with `stack: false`. */
export const createStackless: Library['create'] = (id) => new CacheMiss({ id });
