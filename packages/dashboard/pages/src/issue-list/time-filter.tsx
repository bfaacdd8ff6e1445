import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Choice } from '../controls/choice.tsx';

const BETWEEN = 'between';
const RANGES: [string, string][] = [
  ['', 'Any time'],
  ['1h', 'Last hour'],
  ['24h', 'Last 24 hours'],
  ['7d', 'Last 7 days'],
  ['30d', 'Last 30 days'],
  [BETWEEN, 'Between…'],
];
const ENDS = { since: 'From', until: 'Until' };

const isTime = (text: string | null): text is string => /^\d{4}-/.test(text ?? '') && !Number.isNaN(Date.parse(text!));

/** A time as a field shows it, where the reader is. */
function toLocal(time: string): string {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

interface Props {
  query: URLSearchParams;
  onChange: (changes: Record<string, string | null>) => void;
}

/** The last so many hours, or the time between two moments. */
export function TimeFilter({ query, onChange }: Props): VNode {
  const [wantsEnds, setWantsEnds] = useState(false);
  const hasEnds = wantsEnds || query.has('until') || isTime(query.get('since'));
  function choose(since: string): void {
    setWantsEnds(since === BETWEEN);
    onChange({ since: since === BETWEEN ? null : since, until: null });
  }
  return (
    <>
      <Choice label="Time" value={hasEnds ? BETWEEN : (query.get('since') ?? '')} options={RANGES} onChoose={choose} />
      {hasEnds &&
        Object.entries(ENDS).map(([name, label]) => {
          const time = query.get(name);
          // The field is the reader's own while it is being typed in, or a live update would undo that.
          return (
            <label key={name} class="row quiet end">
              {label}
              <input
                type="datetime-local"
                ref={(input) => {
                  if (input && input !== document.activeElement && isTime(time)) input.value = toLocal(time);
                }}
                onChange={({ currentTarget: { value } }) => onChange({ [name]: value && new Date(value).toJSON() })}
              />
            </label>
          );
        })}
    </>
  );
}
