// The pages use this folder too, so it needs nothing of Node.
const UNSEEN = /(?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Models read these letters, and people do not see them. */
const TAGS = /[\u{e0000}-\u{e007f}]/gu;

/** Spells out the characters that could hide or reorder text, or steer a terminal that it is pasted into. */
export function visible(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(UNSEEN, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Lines that a sender wrote, inside one fence which they cannot close. */
export function fenced(lines: readonly string[]): string {
  const text = visible(lines.join('\n')).replace(TAGS, (found) => `\\u{${found.codePointAt(0)!.toString(16)}}`);
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}text\n${text}\n${fence}`;
}

/** A line for each fact that is known. */
export function factLines(facts: Record<string, string | number | undefined>): string[] {
  return Object.entries(facts).flatMap(([name, value]) =>
    value === undefined || value === '' ? [] : `${name}: ${value}`,
  );
}
