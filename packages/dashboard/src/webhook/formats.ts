// In each format, what a sender wrote can mention nobody, forge no link and leave no code block.
import type { Message } from './message.ts';

/** The chats that alerts can be written for. */
export const FORMAT_NAMES = ['slack', 'discord', 'teams'] as const;

/** One of them. */
export type FormatName = (typeof FORMAT_NAMES)[number];

interface Format {
  /** Matches the host and path of the chat's own webhooks. */
  address?: RegExp;
  /** What is added to the query, unless it is there. */
  query?: Record<string, string>;
  body: (message: Message) => object;
}

const SLACK_ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '`': "'" };
const escapeForSlack = (text: string): string => text.replace(/[&<>`]/g, (character) => SLACK_ESCAPES[character] ?? '');

/** Discord refuses an embed whose description has more than 4,096 characters, and Teams a body over 28 KB. */
const MOST_CHARACTERS = 4000;
/** Discord's limit for the text above an embed. */
const MOST_CONTENT = 2000;

const shortened = (lines: string[]): string[] =>
  lines.map((line) => [...line].slice(0, MOST_CHARACTERS / lines.length - 1).join(''));

/** How each chat takes a message. */
const FORMATS: Record<FormatName, Format> = {
  // Slack reads `text`, and the other fields are for programs.
  slack: {
    body: ({ heading, url, lines, fields }) => ({
      text: [`<${escapeForSlack(url)}|${heading}>`, '```', ...lines.map(escapeForSlack), '```'].join('\n'),
      ...fields,
    }),
  },
  discord: {
    // A URL that ends in /slack takes Slack's format.
    address: /^(?:\w+\.)?discord(?:app)?\.com\/api\/(?:v\d+\/)?webhooks\/[^/]+\/[^/]+\/?$/,
    // Otherwise Discord answers before it has kept the message.
    query: { wait: 'true' },
    body({ heading, url, lines }) {
      // Discord refuses an embed that links to a host without a dot, so such a link goes in the text.
      const isLinkable = new URL(url).hostname.includes('.');
      const description = ['```', ...shortened(lines).map((line) => line.replaceAll('`', "'")), '```'].join('\n');
      return {
        content: isLinkable ? heading : `${heading}\n<${url}>`.slice(0, MOST_CONTENT),
        embeds: [isLinkable ? { title: 'Open in tracefault', url, description } : { description }],
        allowed_mentions: { parse: [] },
      };
    },
  },
  teams: {
    address: /^[\w.-]+\.(?:logic\.azure\.(?:com|us)|api\.powerplatform\.com|webhook\.office\.com)\//,
    body: ({ heading, url, lines }) => ({
      type: 'message',
      attachments: [
        {
          contentType: 'application/vnd.microsoft.card.adaptive',
          contentUrl: null,
          content: {
            $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
            type: 'AdaptiveCard',
            version: '1.4',
            body: [
              { type: 'TextBlock', text: heading, weight: 'Bolder', wrap: true },
              // Unlike a text block, a run is not read as Markdown.
              ...shortened(lines).map((text) => ({
                type: 'RichTextBlock',
                inlines: [{ type: 'TextRun', text, fontType: 'Monospace' }],
              })),
            ],
            actions: [{ type: 'Action.OpenUrl', title: 'Open in tracefault', url }],
          },
        },
      ],
    }),
  },
};

/** Where and how alerts are posted. By default the format is that of the chat whose address it is, or else Slack's. */
export function resolveWebhook(given: URL, name?: FormatName): { url: URL; body: Format['body'] } {
  const found = Object.values(FORMATS).find(({ address }) => address?.test(given.hostname + given.pathname));
  const { query = {}, body } = name ? FORMATS[name] : (found ?? FORMATS.slack);
  const url = new URL(given);
  for (const [key, value] of Object.entries(query)) if (!url.searchParams.has(key)) url.searchParams.set(key, value);
  return { url, body };
}
