import { randomBytes } from 'node:crypto';
import { expect, test, vi } from 'vitest';
import { bytesIn, failure, serve, webhook } from './serving.ts';
import { times } from './store/records.ts';

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 200 });

test('a flood of different errors costs another service no event and no alert, and the folder keeps its size', async () => {
  const { messages, flags } = await webhook();
  const server = await serve([...flags, '--retention-size', '3MB', '--max-new-issues', '500']);
  const quiet = (type, count) => server.send(times(count, (n) => failure(type, { 'tracefault.id': type + n })));
  await quiet('Before', 200);
  const noise = () =>
    failure('Noise', {
      'tracefault.fingerprint': randomBytes(8).toString('hex'),
      'exception.message': randomBytes(200).toString('hex'),
    });
  for (let sent = 0; sent < 5000; sent += 500) await server.send(times(500, noise), { 'service.name': 'noisy' });
  await quiet('After', 1);

  await eventually(() => expect(messages.map(({ text }) => text).join()).toContain('After'));
  await eventually(() => expect(bytesIn(server.data)).toBeLessThan(3.3 * 2 ** 20));
  const [before] = (await server.api('/issues?q=Before')).issues;
  expect((await server.api(`/issues/${before.id}/events?limit=200`)).events).toHaveLength(200);

  const [overflow] = (await server.api('/issues?service=noisy&sort=count')).issues;
  expect(overflow).toMatchObject({ type: 'TooManyIssues', title: expect.stringContaining('Over 500 new issues') });
  // The clock may have struck a new hour.
  expect(overflow.count).toBeOneOf([4500, 4000]);
  const [{ report }] = (await server.api(`/issues/${overflow.id}/events?limit=1`)).events;
  expect(report.layers[0].type).toBe('Noise');

  const digests = messages.filter(({ change }) => change === 'digest');
  expect(messages.length - digests.length).toBe(2);
  expect(digests[0]).toMatchObject({ service: 'noisy', url: `${server.url}/?service=noisy&sort=firstSeen` });
  expect(digests[0].text).toContain(`|${digests[0].count} new or regressed issues>`);
  expect(digests[0].count).toBeGreaterThanOrEqual(500);
  expect(digests[0].changes).toHaveLength(100);
  expect(server.output.stderr).toBe('');
});

test('--retention-issue-days removes the issues that have been silent for so long', async () => {
  const first = await serve();
  await first.send([failure('Silent', {}, Date.now() - 100 * 86_400_000), failure('Recent')]);
  await first.stop();
  const { api } = await serve(['--retention-issue-days', '90'], {}, first.data);
  await eventually(async () => expect((await api('/issues')).issues.map(({ type }) => type)).toEqual(['Recent']));
});
