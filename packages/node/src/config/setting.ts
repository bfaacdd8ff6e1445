import { redactText } from '@tracefault/core/internal';

/** The process's variables, or a stand-in. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** A value with the name under which the user gave it, for messages. */
export interface Setting {
  name: string;
  value: string;
}

/** A value without the spaces and quotes that `.env` files and copying leave around it. */
export function unquote(text: string): string {
  const trimmed = text.trim();
  return (/^((["'`])(?!.*\2\s*,\s*\2).*\2|[“‘].*[”’])$/s.test(trimmed) ? trimmed.slice(1, -1) : trimmed).trim();
}

/** A setting, unless its value is missing or empty. */
export function setting(name: string, value: string | undefined): Setting | undefined {
  const text = unquote(value ?? '');
  return text ? { name, value: text } : undefined;
}

/** The first of these variables that has a value. */
export function variable(env: Environment, ...names: string[]): Setting | undefined {
  return names.map((name) => setting(name, env[name])).find(Boolean);
}

/** Throws the error for a wrong setting. */
export function refuse({ name, value }: Setting, problem: string): never {
  throw new TypeError(`init: ${name} ${JSON.stringify(withoutSecrets(value))} ${problem}`);
}

/** A URL for a message. The redaction rules alone would miss the login of a malformed one, and a vendor's parameter. */
export function withoutSecrets(url: string): string {
  return redactText(url.replace(/^(\w+:\/\/)?.*@/s, '$1[redacted]@').replace(/\?.*/s, '?[redacted]'));
}

/** A setting that must be one of a few words, in any case. */
export function choice<T extends string>(given: Setting | undefined, choices: readonly T[]): T | undefined {
  if (!given) return undefined;
  return (
    choices.find((each) => each === given.value.toLowerCase()) ?? refuse(given, `must be one of ${choices.join(', ')}`)
  );
}

/** A setting that must be a whole number. */
export function wholeNumber(given: Setting | undefined): number | undefined {
  if (!given) return undefined;
  return /^\d{1,9}$/.test(given.value) ? Number(given.value) : refuse(given, 'must be a whole number, without a unit');
}

/** The pairs of `key=value,key=value`, percent-decoded. Messages give a pair's place, as its text may be a secret. */
export function pairs(given: Setting | undefined): [string, string][] {
  const entries = given?.value.split(/[,\n]/).filter((entry) => entry.trim()) ?? [];
  return entries.map((entry, index) => {
    // People also write a header as HTTP does.
    const [, key, value] = /^\s*([^=:\s]+)\s*[=:](.*)$/s.exec(unquote(entry)) ?? [];
    if (!key)
      throw new TypeError(
        `init: entry ${index + 1} of ${given!.name} is not key=value; write a comma in a value as %2C`,
      );
    return [percentDecode(unquote(key)), percentDecode(unquote(value!))];
  });
}

/** Decodes a text, or leaves it alone if a percent sign in it is meant literally. */
export function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
