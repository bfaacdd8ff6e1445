import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Choice } from '../controls/choice.tsx';
import { currentEntry } from '../navigation/location.ts';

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

/** One end of the time. Only going somewhere writes to it, so that a live update leaves what is half typed alone. */
function End({ label, time, onChange }: { label: string; time: string; onChange: (time: string) => void }): VNode {
  const field = useRef<HTMLInputElement>(null);
  const typed = (): string => field.current!.value && new Date(field.current!.value).toJSON();
  useLayoutEffect(() => {
    if (typed() !== time) field.current!.value = isTime(time) ? toLocal(time) : '';
  }, [currentEntry().key]);
  return (
    <label class="row quiet end">
      {label}
      <input ref={field} type="datetime-local" onChange={() => onChange(typed())} />
    </label>
  );
}

/** The last so many hours, or the time between two moments. */
export function TimeFilter({ query, onChange }: Props): VNode {
  const hasEnds = query.get('time') === BETWEEN || query.has('until') || isTime(query.get('since'));
  const choose = (choice: string): void =>
    onChange({ until: null, ...(choice === BETWEEN ? { time: choice, since: null } : { time: null, since: choice }) });
  return (
    <>
      <Choice label="Time" value={hasEnds ? BETWEEN : (query.get('since') ?? '')} options={RANGES} onChoose={choose} />
      {hasEnds &&
        Object.entries(ENDS).map(([name, label]) => (
          <End
            key={name}
            label={label}
            time={query.get(name) ?? ''}
            onChange={(time) => onChange({ time: BETWEEN, [name]: time })}
          />
        ))}
    </>
  );
}
