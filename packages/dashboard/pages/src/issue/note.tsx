import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { request } from '../api/request.ts';
import { useAction } from '../api/use-action.ts';
import { Problem } from '../controls/problem.tsx';
import { useDraft, type Draft } from './drafts.ts';

interface Props {
  /** The id, encoded for a path. */
  id: string;
  note?: string;
  onChanged: () => void;
}

function Editor({
  id,
  note = '',
  draft,
  setDraft,
  onChanged,
}: Props & { draft: Draft; setDraft: (draft?: Draft) => void }): VNode {
  const field = useRef<HTMLTextAreaElement>(null);
  const action = useAction();
  useLayoutEffect(() => field.current!.focus(), []);
  async function save(previousNote: string): Promise<void> {
    await request(`/issues/${id}`, 'PATCH', { note: draft.text, previousNote }).finally(onChanged);
    setDraft(undefined);
  }
  return (
    <>
      <div class="row">
        <textarea
          ref={field}
          aria-label="Note"
          rows={4}
          value={draft.text}
          onInput={(event) => setDraft({ ...draft, text: event.currentTarget.value })}
        />
        <button class="primary" onClick={() => action.run(() => save(draft.previous))}>
          Save
        </button>
        <button onClick={() => setDraft(undefined)}>Cancel</button>
        <Problem of={action} />
      </div>
      {note !== draft.previous && (
        <div role="alert" class="conflict">
          <strong class="danger">
            While you were writing, somebody else {note ? 'changed this note to:' : 'deleted this note.'}
          </strong>
          {note && <pre>{note}</pre>}
          <div class="row">
            {note && (
              <button onClick={() => setDraft({ text: `${note}\n\n${draft.text}`, previous: note })}>Keep both</button>
            )}
            <button onClick={() => action.run(() => save(note))}>Replace it with mine</button>
          </div>
        </div>
      )}
    </>
  );
}

/** What a teammate should know, as plain text. */
export function Note({ id, note = '', onChanged }: Props): VNode {
  const [draft, setDraft] = useDraft(id);
  return (
    <section class="card note">
      <div class="row spaced">
        <h2>Note</h2>
        {!draft && (
          <button onClick={() => setDraft({ text: note, previous: note })}>
            {note ? 'Edit the note' : 'Add a note'}
          </button>
        )}
      </div>
      {draft ? <Editor {...{ id, note, draft, setDraft, onChanged }} /> : note && <p>{note}</p>}
    </section>
  );
}
