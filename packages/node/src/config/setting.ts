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

/** A setting that cannot work. From an option it ends `init`, and from a variable it becomes a warning. */
export class WrongSetting extends TypeError {
  readonly problem: string;

  constructor(problem: string) {
    super(`init: ${problem}`);
    this.problem = problem;
  }
}

/** Throws the error for a wrong setting. */
export function refuse({ name, value }: Setting, problem: string): never {
  throw new WrongSetting(`${name} ${JSON.stringify(withoutSecrets(value))} ${problem}`);
}

/** A URL for a message. The redaction rules alone would miss the login of a malformed one, and a vendor's parameter. */
export function withoutSecrets(url: string): string {
  return redactText(url.replace(/^(\w+:\/\/)?.*@/s, '$1[redacted]@').replace(/\?.*/s, '?[redacted]'));
}

/** The entries of a list, as in `key=value,key=value`. */
export function entriesOf(given: Setting | undefined): string[] {
  return given?.value.split(/[,\n]/).filter((entry) => entry.trim()) ?? [];
}

/** An entry's key and value, percent-decoded. A message gives only its `place`, as its text may be a secret. */
export function splitEntry(entry: string, shape: RegExp, place: string): [key: string, value: string] {
  const [, key, value] = shape.exec(unquote(entry)) ?? [];
  if (!key) throw new WrongSetting(`${place} is not key=value; write a comma in a value as %2C`);
  return [percentDecode(unquote(key)), percentDecode(unquote(value!))];
}

/** Decodes a text, or leaves it alone if a percent sign in it is meant literally. */
export function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
