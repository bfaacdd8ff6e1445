import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

/** Copies text, or offers it for selecting where the browser gives no clipboard, as over plain HTTP. */
export function CopyButton({ label, text }: { label: string; text: () => string }): VNode {
  const [outcome, setOutcome] = useState<'copied' | 'refused'>();
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text());
      setOutcome('copied');
      setTimeout(() => setOutcome(undefined), 2000);
    } catch {
      setOutcome('refused');
    }
  }
  return (
    <>
      <button aria-live="polite" onClick={() => void copy()}>
        {outcome === 'copied' ? 'Copied' : label}
      </button>
      {outcome === 'refused' && (
        <textarea
          aria-label="Text to copy"
          readOnly
          rows={6}
          value={text()}
          onFocus={(event) => event.currentTarget.select()}
        />
      )}
    </>
  );
}
