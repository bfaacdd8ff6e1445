import { NotFound, findError, withSpan } from '@tracefault/node';
import { expectTypeOf, test } from 'vitest';

class UserNotFound extends NotFound.extend('user.not_found', {
  message: (c: { id: string }) => `user ${c.id} not found`,
}) {}

test("core's types survive the build and the re-export", () => {
  expectTypeOf(findError(null, UserNotFound)?.context.id).toEqualTypeOf<string | undefined>();
  // @ts-expect-error The context needs an id.
  void new UserNotFound({});
});

test('withSpan returns what its function returns', () => {
  expectTypeOf(withSpan('sync', () => 1 + 1)).toEqualTypeOf<number>();
  expectTypeOf(withSpan('async', async () => 1 + 1)).toEqualTypeOf<Promise<number>>();
});
