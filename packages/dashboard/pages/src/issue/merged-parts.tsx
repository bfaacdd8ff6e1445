import type { VNode } from 'preact';
import type { ApiIssue } from '../api/shapes.ts';
import { MergeButton } from '../controls/merge-button.tsx';
import { counted } from '../text/quantities.ts';

/** The issues that were merged into the one with `id`. */
export function MergedParts({ id, parts, onChanged }: { id: string; parts: ApiIssue[]; onChanged: () => void }): VNode {
  return (
    <section class="card">
      <div class="row spaced">
        <h2>Merged from {counted(parts.length, 'issue')}</h2>
        <MergeButton action="unmerge" ids={[id]} label="Undo the merge" onChanged={onChanged} />
      </div>
      <ul class="parts">
        {parts.map((part) => (
          <li key={part.id}>
            <div>
              <strong>{part.type}</strong> {part.title}
            </div>
            <div class="row spaced quiet">
              <span>{[counted(part.count, 'event'), part.culprit].filter(Boolean).join(' · ')}</span>
              {part.id !== id && parts.length > 2 && (
                <MergeButton action="unmerge" ids={[part.id]} label="Take out" onChanged={onChanged} />
              )}
            </div>
          </li>
        ))}
      </ul>
    </section>
  );
}
