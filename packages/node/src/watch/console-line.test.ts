import { redactMessage } from '@tracefault/core/internal';
import { expect, test } from 'vitest';
import { describeCall } from './console-line.ts';

const lineOf = (args: unknown[]) => redactMessage(describeCall(args).line);

test.each([
  [['password', 'hunter'], 'password [redacted]'],
  [['API key:', 'plain'], 'API key: [redacted]'],
  [['user', 'ann', 'session token', 12345], 'user ann session token [redacted]'],
  [['the new password is', 'correct horse'], 'the new password is [redacted]'],
  [['card number', { digits: '1' }], 'card number [redacted]'],
  [['login %s with secret %s', 'ann', 'hunter'], 'login ann with secret [redacted]'],
  [['\u001b[31mAccess Key ID\u001b[0m', 'abc'], 'Access Key ID [redacted]'],
  [['Password for bob:', 'hunter'], 'Password for bob: [redacted]'],
  [['API key (live):', 'plain'], 'API key (live): [redacted]'],
  [['Verification code:', '718293'], 'Verification code: [redacted]'],
  [['sent to', 'ann.lee@example.com'], 'sent to [redacted]@example.com'],
])('%j loses its secret', (args, line) => expect(lineOf(args)).toBe(line));

test.each([
  [['cache key', 'users:7']],
  [['token count', 12]],
  [['Refreshing token', 'for user 42']],
  [['exit code:', 1]],
  [['could not refresh token:', 'the grant has expired']],
  [['password reset for user', 7]],
])('%j stays', (args) => expect(lineOf(args)).toBe(args.join(' ')));
