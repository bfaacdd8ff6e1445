import type { JsonObject } from '@tracefault/core';
import Bowser from 'bowser';
import { LRUCache } from 'lru-cache';
import { readLabel } from './resource.ts';

/** A program or a system. */
export interface Product {
  name: string;
  version?: string;
}

/** What an error happened on. For a server's error, `browser` is that of the request. */
export interface Platform {
  browser?: Product;
  os?: Product;
  runtime?: Product;
}

/** What OpenTelemetry's names stand for. */
const NAMES = new Map(Object.entries({ nodejs: 'Node.js', linux: 'Linux', darwin: 'macOS', windows: 'Windows' }));

const product = (name?: string, version?: string): Product | undefined =>
  name ? { name: NAMES.get(name) ?? name, version } : undefined;

const agents = new LRUCache<string, Platform>({
  max: 1000,
  memoMethod(agent) {
    const { browser, os } = Bowser.parse(agent);
    // Browsers freeze all but their major version, and the system's version altogether.
    return { browser: product(browser.name, browser.version?.split('.')[0]), os: product(os.name) };
  },
});

/** Reads the platform from an event's attributes, of which the first to have a key wins. */
export function platformOf(...attributes: (JsonObject | undefined)[]): Platform {
  const read = (key: string): string | undefined => readLabel(attributes.find((each) => each?.[key])?.[key]);
  const agent = read('user_agent.original') ?? read('http.user_agent');
  const client = agent ? agents.memo(agent) : {};
  const runtime = product(read('process.runtime.name'), read('process.runtime.version'));
  const isPage = !runtime || runtime.name === 'browser';
  const os = product(read('os.name') ?? read('os.type'), read('os.version'));
  return isPage ? { browser: client.browser, os: os ?? client.os } : { browser: client.browser, os, runtime };
}
