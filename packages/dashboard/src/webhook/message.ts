import { cut, printable } from '@tracefault/core/internal';
import type { Alert } from '../store/issue.ts';
import type { Turn } from './turns.ts';

/** How many issues a digest's text names. */
const SHOWN = 5;

/** How many it lists for programs, whose servers refuse a large body. */
const LISTED = 100;

const HEADINGS = { new: 'New issue', regressed: 'Regressed issue' };
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '`': "'" };

/** Text that cannot mention anyone, forge a link or leave its code block. */
function escape(text: string): string {
  return printable(cut(text, 600)).replace(/[&<>`]/g, (character) => ESCAPES[character] ?? '');
}

function toSingle({ key, change, issue }: Alert, dashboardUrl: string): object {
  const url = new URL(`/issues/${issue.id}`, dashboardUrl).href;
  const place = issue.culprit ? `${issue.service}: ${issue.culprit}` : issue.service;
  const lines = [`${issue.type}: ${issue.title}`, `in ${place}`].map(escape);
  const text = [`<${url}|${HEADINGS[change]}>`, '```', ...lines, '```'].join('\n');
  return { text, key, change, issueId: issue.id, url };
}

function toDigest(alerts: Turn, dashboardUrl: string): object {
  const [{ key, issue }] = alerts;
  const { service } = issue;
  const url = new URL(`/?${new URLSearchParams({ service, sort: 'firstSeen' }).toString()}`, dashboardUrl).href;
  const commonest = alerts.map((alert) => alert.issue).sort((a, b) => b.count - a.count);
  const lines = commonest.slice(0, SHOWN).map(({ type, title }) => `${type}: ${title}`);
  if (alerts.length > SHOWN) lines.push(`and ${alerts.length - SHOWN} more`);
  const heading = `<${url.replaceAll('&', '&amp;')}|${alerts.length} new or regressed issues>`;
  const text = [heading, '```', ...[...lines, `in ${service}`].map(escape), '```'].join('\n');
  const changes = alerts.slice(0, LISTED).map(({ key, change, issue }) => ({ key, change, issueId: issue.id }));
  return {
    text,
    key: `digest:${key}`,
    change: 'digest',
    issueId: issue.id,
    url,
    service,
    count: alerts.length,
    changes,
  };
}

/** The webhook's body. Slack reads `text`, and the other fields are for programs. */
export function toMessage(turn: Turn, dashboardUrl: string): object {
  return turn.length === 1 ? toSingle(turn[0], dashboardUrl) : toDigest(turn, dashboardUrl);
}
