import { cut, printable } from '@tracefault/core/internal';
import type { Alert } from '../store/issue.ts';

const HEADINGS = { new: 'New issue', regressed: 'Regressed issue' };
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '`': "'" };

/** Text that cannot mention anyone, forge a link or leave its code block. */
function escape(text: string): string {
  return printable(cut(text, 600)).replace(/[&<>`]/g, (character) => ESCAPES[character] ?? '');
}

/** The webhook's body. Slack reads `text`, and the other fields are for programs. */
export function toMessage({ key, change, issue }: Alert, dashboardUrl: string): object {
  const url = new URL(`/issues/${issue.id}`, dashboardUrl).href;
  const place = issue.culprit ? `${issue.service}: ${issue.culprit}` : issue.service;
  const lines = [`${issue.type}: ${issue.title}`, `in ${place}`].map(escape);
  const text = [`<${url}|${HEADINGS[change]}>`, '```', ...lines, '```'].join('\n');
  return { text, key, change, issueId: issue.id, url };
}
