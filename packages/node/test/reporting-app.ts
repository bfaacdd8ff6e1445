import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { type Behaviour, startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

/** A collector, and an app whose programs have `sdk`, `fail(...messages)` and `tell(flushMs)`, which prints how it went. */
export async function reportingApp({ onTestFinished }: TestContext, behaviour?: Behaviour) {
  const collector = await startCollector(behaviour, onTestFinished);
  const app = scratchApp({}, onTestFinished);
  const spool = join(app.dir, 'tmp');
  let programs = 0;
  const program = (body: string, options: object = {}) => {
    const all = { service: 'shop', endpoint: collector.url, rateLimit: false, deadlineMs: 20_000, ...options };
    const name = `program-${programs++}.js`;
    app.write({
      [name]: `import { capture, init, withSpan } from '@tracefault/node';
        const sdk = init(${JSON.stringify(all)});
        const fail = (...messages) => messages.forEach((message) => capture(new Error(message)));
        const tell = async (ms = 30000) => console.log(JSON.stringify({ flushed: await sdk.flush(ms), ...sdk.diagnostics() }));
        const until = async (done) => { while (!done()) await new Promise((resolve) => setTimeout(resolve, 10)); };
        ${body}`,
    });
    return name;
  };
  const files = () =>
    readdirSync(spool, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.ndjson'))
      .map((name) => join(spool, name));
  return { ...app, collector, spool, program, files };
}
