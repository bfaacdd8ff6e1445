import type { VNode } from 'preact';
import type { Loading } from '../api/use-api.ts';
import { HOME } from '../navigation/links.ts';
import { Notice } from './notice.tsx';

/** A placeholder while something loads, or why it did not. */
export function Pending({
  of: { error, reload },
  what,
  page,
  instead = <a href={HOME}>Back to the issues</a>,
}: {
  of: Loading<unknown>;
  what: string;
  page?: boolean;
  /** Where to go if it does not come. */
  instead?: VNode;
}): VNode {
  if (!error)
    return (
      <div class="skeleton card" role="status" aria-busy="true" aria-label={`Loading the ${what}`}>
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
        {instead}
      </div>
    </Notice>
  );
}
