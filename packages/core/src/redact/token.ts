/** One word with numbers around it, two with a number between them, or a number that fits 64 bits. */
const PLAIN = /^(\d{0,4}([A-Z]{1,15}|[A-Z]?[a-z]{1,19}|[a-z]{1,6}\d\d?[a-z]{1,9})\d{0,4}|\d{1,19})$/;
const CAMEL_WORD = /(^|[A-Z])[a-z]{2,}/g;
const UNSPEAKABLE = /^[^aeiouy]+$|[^aeiouy]{6}/i;
const UUID = /(-\w{4}){3}-\w{12}$/;

/** Whether much of a text is left once its words and numbers are taken out. */
export function looksRandom(text: string): boolean {
  const parts = text.split(/%..|[\W_]/).filter((part) => !PLAIN.test(part));
  const rest = parts.map((part) => part.replace(CAMEL_WORD, (word) => (UNSPEAKABLE.test(word) ? word : ''))).join('');
  return rest.length > Math.min(12, text.length / 3) || UUID.test(text);
}
