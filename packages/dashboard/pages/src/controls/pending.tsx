import type { VNode } from 'preact';
import type { Loading } from '../api/use-api.ts';
import { HOME } from '../navigation/links.ts';
import { Notice } from './notice.tsx';

/** A placeholder while something loads, or why it did not. */
export function Pending({
  of: { error, reload },
  what,
  page,
}: {
  of: Loading<unknown>;
  what: string;
  page?: boolean;
}): VNode {
  if (!error)
    return (
      <div class="skeleton card" role="status" aria-label={`Loading the ${what}`}>
        <i />
        <i />
        <i />
        <i />
      </div>
    );
  const gone = error.status === 404;
  return (
    <Notice page={page} title={gone ? `This ${what} is not here` : `The ${what} could not be loaded`}>
      <p role="alert">{error.message}</p>
      <div class="row">
        <button onClick={reload}>Try again</button>
        <a href={HOME}>Back to the issues</a>
      </div>
    </Notice>
  );
}
