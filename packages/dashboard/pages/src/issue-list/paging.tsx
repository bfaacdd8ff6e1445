import type { VNode } from 'preact';
import { here } from '../navigation/links.ts';
import { takeClick } from '../navigation/location.ts';
import { counted } from '../text/quantities.ts';
import type { LiveRows } from './use-rows.ts';

/** Leads to the other pages, and to the issues that have overtaken the reader. */
export function Paging({ list, isFirst }: { list: LiveRows; isFirst: boolean }): VNode {
  const { end, movedUp = [] } = (!list.stale && list.data) || {};
  const moved =
    isFirst && !end ? counted(movedUp.length, 'new issue') : `${counted(movedUp.length, 'issue')} (new or moved up)`;
  return (
    <nav class="row" aria-label="Pages">
      <div class="moved-up" aria-live="polite">
        {movedUp.length > 0 && (
          <button class="primary" onClick={list.showMovedUp}>
            Show {moved}
          </button>
        )}
      </div>
      {!isFirst && (
        <a key="first" class="button" href={here({ cursor: null })} onClick={() => scrollTo(0, 0)}>
          First page
        </a>
      )}
      {(end ?? (list.stale && list.data?.end)) && (
        <a
          key="next"
          class="button"
          href={here({ cursor: list.data!.end })}
          onClick={(event) => takeClick(event) && !list.stale && list.showNextPage()}
        >
          Next page
        </a>
      )}
    </nav>
  );
}
