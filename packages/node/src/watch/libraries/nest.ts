import { read } from '@tracefault/core/internal';
import { nestServed, tapHandlers } from '../../request/nest-internals.ts';
import { notice } from '../../request/node-http.ts';
import { isWatching } from '../state.ts';

/** Sees each error of an HTTP request before the app's filters do. */
export function patchNest({ ExceptionsHandler }: { ExceptionsHandler: { prototype: object } }): void {
  if (!read(ExceptionsHandler.prototype, 'next')) throw new TypeError('it passes errors to its filters in another way');
  tapHandlers(ExceptionsHandler.prototype, (error, host) => {
    if (isWatching('nest')) notice(nestServed(host), error);
  });
}
