import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { ApiIssue } from '../api/shapes.ts';
import { useAction } from '../api/use-action.ts';
import { Problem } from '../controls/problem.tsx';

/** What a teammate should know, as plain text. */
export function Note({ issue: { id, note }, onChanged }: { issue: ApiIssue; onChanged: () => void }): VNode {
  const [draft, setDraft] = useState<string>();
  const action = useAction();
  async function save(): Promise<void> {
    await request(`/issues/${encodeURIComponent(id)}`, 'PATCH', { note: draft });
    setDraft(undefined);
    onChanged();
  }
  return (
    <section class="card note">
      <div class="row spaced">
        <h2>Note</h2>
        {draft === undefined && (
          <button onClick={() => setDraft(note ?? '')}>{note ? 'Edit the note' : 'Add a note'}</button>
        )}
      </div>
      {draft === undefined ? (
        note && <p>{note}</p>
      ) : (
        <div class="row">
          <textarea
            aria-label="Note"
            rows={4}
            value={draft}
            ref={(field) => {
              if (field && document.activeElement === document.body) field.focus();
            }}
            onInput={(event) => setDraft(event.currentTarget.value)}
          />
          <button class="primary" onClick={() => void action.run(save)}>
            Save
          </button>
          <button onClick={() => setDraft(undefined)}>Cancel</button>
          <Problem of={action} />
        </div>
      )}
    </section>
  );
}
