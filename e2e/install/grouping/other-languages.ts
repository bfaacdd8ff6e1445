// Pairs of errors that the programs in languages/ have printed. A name stands for its error in both of their builds.
import { readFileSync } from 'node:fs';
import { attributes } from '../../../packages/dashboard/test/requests.ts';

const PAIRS = {
  go: {
    one: [['greeting', 'greeting elsewhere'], ['alice', 'bob'], ['port 1', 'port 1 again'], ['with a stack']],
    two: [
      ['greeting', 'initial'],
      ['alice', 'cart'],
      ['late charge', 'late mail'],
      ['port 1', 'port 2'],
    ],
  },
  dotnet: {
    one: [['load abc', 'load xyz'], ['aggregate']],
    two: [
      ['cart', 'mail'],
      ['load abc', 'cause'],
    ],
  },
  ruby: {
    one: [['gift', 'urgent'], ['cause']],
    two: [
      ['gift', 'refund'],
      ['street', 'locker'],
    ],
  },
  php: {
    one: [['alice', 'bob'], ['cause']],
    two: [
      ['cart', 'mail'],
      ['cart in a library', 'mail in a library'],
    ],
  },
  rust: { one: [['item 5', 'item 9']], two: [['cart', 'mail']] },
  java: {
    one: [
      ['alice', 'bob'],
      ['overflow 0', 'overflow 1', 'overflow 2'],
    ],
    two: [
      ['length', 'trim'],
      ['length', 'mail'],
      ['cart query', 'mail query'],
    ],
  },
  python: {
    one: [['alice', 'bob']],
    two: [
      ['users', 'orders'],
      ['address', 'locker'],
      ['cart query', 'mail query'],
    ],
  },
};

/** What a language's program has printed, in both builds. */
export function printedBy(language) {
  const lines = readFileSync(new URL(`languages/${language}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n');
  return lines.map((line) => JSON.parse(line));
}

/** Each case has its spans, which get their ids and times when they are sent. */
export const OTHER_LANGUAGES = Object.entries(PAIRS).flatMap(([language, { one, two }]) =>
  [...one, ...two].map((names) => ({
    name: `${language}: ${names.join(one.includes(names) ? ' = ' : ' ≠ ')}`,
    bugs: one.includes(names) ? 1 : 2,
    language,
    spans: printedBy(language)
      .filter(({ name }) => names.includes(name))
      .map(({ span = 'GET /', type, message, stacktrace = '' }) => ({
        name: span,
        events: [
          {
            name: 'exception',
            attributes: attributes({
              'exception.type': type,
              'exception.message': message,
              'exception.stacktrace': stacktrace,
            }),
          },
        ],
      })),
  })),
);
