import { NotFound, wrap } from '@tracefault/core';

export class UserNotFound extends NotFound.extend('user.not_found', { message: (c) => `user ${c.userId} not found` }) {}

export function profileFailure() {
  const cause = new UserNotFound({ userId: 42 }, { cause: new RangeError('no such row') });
  return wrap(cause, 'load profile', { plan: 'pro', password: 'hunter2' });
}

export function fail(message) {
  throw new Error(message);
}

function findUser(userId) {
  throw new UserNotFound({ userId });
}

export function loadProfile(userId) {
  try {
    findUser(userId);
  } catch (error) {
    throw wrap(error, 'load profile');
  }
}
