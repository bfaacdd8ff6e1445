import { hostname } from 'node:os';
import { cut, printable } from '@tracefault/core/internal';
import type { Alert } from '../store/issue.ts';
import type { Turn } from './turns.ts';

/** What is said of one alert or of several, whichever chat it goes to. */
export interface Message {
  /** Our own words. */
  heading: string;
  url: string;
  /** What senders wrote, each on one line. */
  lines: string[];
  /** For programs. */
  fields: object;
}

/** How many issues a digest's text names. */
const SHOWN = 5;

/** How many it lists for programs, whose servers refuse a large body. */
const LISTED = 100;

const HEADINGS = { new: 'New issue', regressed: 'Regressed issue', spike: 'Issue is getting worse' };

const toLine = (text: string): string => printable(cut(text, 600));

function headingOf({ change, rate }: Alert): string {
  if (!rate) return HEADINGS[change];
  const usual = rate.usual < 1 ? 'less than 1' : Math.round(rate.usual).toLocaleString('en');
  return `${HEADINGS[change]}: ${rate.count.toLocaleString('en')} events in an hour, usually ${usual}`;
}

function toSingle(alert: Alert, dashboardUrl: string): Message {
  const { key, change, issue, rate } = alert;
  const url = new URL(`issues/${issue.id}`, dashboardUrl).href;
  const place = issue.culprit ? `${issue.service}: ${issue.culprit}` : issue.service;
  const lines = [`${issue.type}: ${issue.title}`, `in ${place}`].map(toLine);
  return { heading: headingOf(alert), url, lines, fields: { key, change, issueId: issue.id, url, rate } };
}

function toDigest(alerts: Turn, dashboardUrl: string): Message {
  const [{ key, issue }] = alerts;
  const { service } = issue;
  const url = new URL(`?${new URLSearchParams({ service, sort: 'firstSeen' }).toString()}`, dashboardUrl).href;
  const commonest = alerts.map((alert) => alert.issue).sort((a, b) => b.count - a.count);
  const lines = commonest.slice(0, SHOWN).map(({ type, title }) => `${type}: ${title}`);
  if (alerts.length > SHOWN) lines.push(`and ${alerts.length - SHOWN} more`);
  const kinds = alerts.some(({ change }) => change === 'spike') ? 'new, regressed or worsening' : 'new or regressed';
  const changes = alerts.slice(0, LISTED).map(({ key, change, issue }) => ({ key, change, issueId: issue.id }));
  return {
    heading: `${alerts.length} ${kinds} issues`,
    url,
    lines: [...lines, `in ${service}`].map(toLine),
    fields: { key: `digest:${key}`, change: 'digest', issueId: issue.id, url, service, count: alerts.length, changes },
  };
}

/** A server that listens on every address is reached by its machine's name. */
function reachable(address: string): string {
  const url = new URL(address);
  if (url.hostname === '0.0.0.0' || url.hostname === '[::]') {
    url.hostname = 'localhost';
    // A name that no URL can hold changes nothing.
    url.hostname = hostname();
  }
  return url.href;
}

/** The message for a turn. */
export function toMessage(turn: Turn, address: string): Message {
  const dashboardUrl = reachable(address);
  return turn.length === 1 ? toSingle(turn[0], dashboardUrl) : toDigest(turn, dashboardUrl);
}
