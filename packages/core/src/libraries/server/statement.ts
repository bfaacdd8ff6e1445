import { MOST_STRING_BYTES } from '../../value/limits.ts';

// The parts of a statement that matter here. Each also ends with the text, which may have been cut.
const COMMENT = /--.*|\/\*[^]*?(?:\*\/|$)/;
const STRING = /\b[ebnx]'(?:[^']|'')*'?|'(?:[^']|'')*'?|\$([a-z_]*)\$[^]*?(?:\$\1\$|$)/;
const QUOTED_NAME = /"(?:[^"]|"")*"?|`[^`]*`?/;
const NAME = /[$:?@]?[\p{L}_][\p{L}\d_$]*|[$:?@]\d+/u;
const NUMBER = /0x[\da-f]+|\d+(?:\.\d*)?(?:e[+-]?\d+)?/;
const TOKEN = /* @__PURE__ */ new RegExp(
  `${COMMENT.source}|(${STRING.source.replaceAll('\\1', '\\2')})|(${QUOTED_NAME.source})|${NAME.source}|(${NUMBER.source})`,
  'giu',
);

/** More would not be sent. */
const LONGEST = 2 * MOST_STRING_BYTES;

/** A statement's shape, and the literals that it had. */
export interface Statement {
  shape: string;
  literals: string[];
}

/**
 * A statement with `?` for each literal, as OpenTelemetry's conventions write it, and without comments. With
 * `mysql`, text in double quotes is a literal rather than a name.
 */
export function readStatement(sql: string, mysql = false): Statement {
  const text = sql.slice(0, LONGEST);
  const literals: string[] = [];
  let shape = '';
  let done = 0;
  for (const { 0: token, 1: string, 3: name, 4: number, index } of text.matchAll(TOKEN)) {
    shape += text.slice(done, index);
    done = index + token.length;
    const quoted = string ?? (mysql && name?.startsWith('"') ? name : undefined);
    if (quoted) literals.push(quoted.replace(/^\w?['"]|['"]$|^\$\w*\$|\$\w*\$$/g, '').replaceAll("''", "'"));
    else if (number) literals.push(number);
    // Dialects disagree on whether a backslash escapes a quote, so from here on nobody can tell data from names.
    if (quoted && /\\['"]/.test(quoted)) return { shape: `${shape}? …[cut]`, literals };
    if (quoted ?? number) shape += '?';
    else if (!/^(--|\/\*)/.test(token)) shape += token;
  }
  return { shape: (shape + text.slice(done)).trim(), literals };
}

/** Whether a text begins as a statement does. */
export function isStatement(text: unknown): text is string {
  const verb = /^[\s(]*(select|insert|update|delete|with|merge|replace|create|alter|drop|truncate|call|exec)\s/i;
  return typeof text === 'string' && verb.test(text.replace(/^\s*\/\*[^]*?\*\//, ''));
}

/** Where the statement ends in a message of the form `statement - reason`, as knex and MikroORM write it, or -1. */
export function endOfStatement(message: string): number {
  const blanked = message.replace(TOKEN, (token) => '_'.repeat(token.length));
  return blanked.lastIndexOf(' - ');
}
