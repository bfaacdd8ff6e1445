import type { Layer } from '../report/report.ts';
import { withoutValues } from './names.ts';

/** How V8, SpiderMonkey and JavaScriptCore name the property or function at which code has tripped. */
const TRIPPED =
  /(?:\((?:read|sett)ing '|(?:access|read|set|destructure) property ["']|\(evaluating '[^']*?)([\w$]+)["']|([\w$]+) is not (?:a function|a constructor|defined|iterable)|find variable: ([\w$]+)/;

/** What follows such a noun at the end of a phrase, or before "not found", is a name. */
const NAMED =
  /\b((?:user(?:name)?|account|customer|tenant|team|host|key|id|named?|file|bucket|topic|product)[ =])(?!not\b)[\w.-]+(?=$|[:,]| not found| does not exist)/gi;

/** The name at which an engine's own error has tripped, or nothing for any other error. */
export function trippedAt({ type, message }: Layer): string | undefined {
  const found = /^(Type|Reference)Error$/.test(type) ? TRIPPED.exec(message.slice(0, 300)) : null;
  return found?.slice(1).join('');
}

/** What stays the same in a message from one occurrence to the next. A status is no value. */
export function messageShape(message: string): string {
  const text = message.slice(0, 300);
  const status = /\b(?:status(?: code)?|HTTP)[ :=]+([1-5]\d\d)\b/i.exec(text)?.[1];
  const bare = text.replace(/#<([\w:]*)[^>]*>?/g, '$1').replace(/`[^`']*`|\{[^{}]*\}|\[[^[\]]*\]|=[^\s,]+/g, '');
  return [withoutValues(bare.replace(NAMED, '$1')).trim(), status].join(' ').trim();
}

/** What tells one thrown value from another: its message or the names of its fields, and what it says went wrong. */
export function valueShape({ message, context }: Layer): string {
  if (!context) return messageShape(message);
  const fields = context.message === undefined ? Object.keys(context).sort() : [];
  const said = ['name', 'type', 'kind', 'error', 'reason', 'message'].map((key) => context[key]);
  // A `name` beside no message is more often a person's than an error's.
  const texts = said.filter((text, index) => typeof text === 'string' && (index > 0 || text.endsWith('Error')));
  return [...fields, ...(texts as string[])].map(messageShape).join(' ').trim();
}
