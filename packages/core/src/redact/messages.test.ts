// Messages in the words of real libraries and services. What stands between « and » must go, and all else must stay.
import { expect, test } from 'vitest';
import { Fault, serializeError } from '../index.node.ts';
import { redactSourceLines } from './text.ts';

const REASONS = `
Invalid token: TokenExpiredError
Invalid token: TokenExpiredError: jwt expired
Invalid token: JsonWebTokenError: invalid signature
Invalid JWT: JWT expired
Failed to refresh token: 503
Failed to refresh token: 503 Service Unavailable
Failed to refresh token: HTTP 401
Failed to refresh token: (401) Unauthorized
Failed to refresh token: status 502
Failed to refresh token: invalid_grant
Failed to refresh token: invalid_grant: Token has been expired or revoked.
Failed to refresh access token: AxiosError: Request failed with status code 400
Failed to refresh token: Request failed with status code 400
Failed to refresh token: TypeError: fetch failed
Failed to refresh token: [object Object]
Failed to fetch token: connect ECONNREFUSED 127.0.0.1:8200
Failed to fetch token: getaddrinfo ENOTFOUND idp.internal
Failed to fetch token: ETIMEDOUT
Failed to get secret: AccessDeniedException
Failed to get secret: AccessDeniedException: not allowed
Failed to get secret: ResourceNotFoundException: Secrets Manager can't find the specified secret.
Failed to get secret: ThrottlingException
Failed to get secret: NoSuchKey
Failed to get secret: timeout
Failed to get secret: undefined
Failed to access secret: 7 PERMISSION_DENIED: Permission 'secretmanager.versions.access' denied
Failed to access secret: PERMISSION_DENIED
could not read secret: context deadline exceeded
Could not load credentials: CredentialsProviderError
Error hashing password: data and salt arguments required
Failed to reset password: 429
Failed to reset password: can't reach the mail server
Invalid API key: auth/invalid-api-key
failed to set cookie: value too large (5000 bytes)
failed to parse cookie: URIError
Authorization: permission denied
authorization: 403
Failed to load session: Error: connection lost
required fields: ['password', 'email']
allowed headers: ['authorization', 'content-type', 'x-api-key', 'accept']`;

const SECRETS = `
Invalid token: «4f9a1c77e0b2»
Failed to refresh token: «1//0gLx-9Qw_errorT7»
Failed to get secret: «hunter»
Failed to log in with password: «Summer2024!»
password: «404notfound»
cvv: «123»
otp: «481516»
Cookie: «sid=error; theme=dark»
Set-Cookie: «sid=abc; Path=/; Expires=Wed, 21 Oct 2026 07:28:00 GMT»
Authorization: «Token abcdef»
Authorization: «SSWS plumorchard»
authorization: «plumorchard»
Authorization: «AWS4-HMAC-SHA256 Credential=abc/20260101, Signature=f00d»
password=«[a]bc» user=ann
sent ['authorization', '«x»']
sent [["host","a.test"],["x-api-key","«plum-orchard»"],["accept","*/*"]]
sent [\\"Cookie\\",\\"«a=1»\\"]
sent [ 'Host', 'a.test', 'Authorization', '«plum orchard»' ]
sent {"name":"Authorization","value":"«plum»"}
ran ['mysql', '--password', '«plum»', '-h', 'db']
pairs [['password', '«hunter22»']]`;

const OVER_SEVERAL_LINES = [
  'config { secret: "«first\nsecond\nthird»", port: 1 }',
  'PRIVATE_KEY=`«first\r\nsecond»` PORT=1',
  "{ password: '«first\\n' +\n    'second»', port: 1 }",
  "[\n  'Authorization',\n  '«plum»',\n  'Host'\n]",
];

const lines = (text) => text.trim().split('\n');
const messageOf = (text) => serializeError(new Error(text)).layers[0].message;

test.each([...lines(REASONS), ...lines(SECRETS), ...OVER_SEVERAL_LINES])('%s', (text) => {
  expect(messageOf(text.replace(/[«»]/g, ''))).toBe(text.replace(/«[^»]*»/g, '[redacted]'));
});

test('a quoted value that was cut short takes the rest of the text', () => {
  expect(messageOf('secret: "first\nsecond')).toBe('secret: "[redacted]"');
});

test('headers are hidden in each form of list', () => {
  const context = {
    pairs: [
      ['Authorization', 'plum'],
      ['host', 'a.test'],
    ],
    raw: ['Host', 'a.test', 'Cookie', 'a=1', 'Accept', '*/*'],
    named: [
      { name: 'x-api-key', value: 'plum' },
      { key: 'accept', value: '*/*' },
    ],
    required: ['password', 'email'],
  };
  expect(serializeError(new Fault('x', { context })).layers[0].context).toEqual({
    pairs: [
      ['Authorization', '[redacted]'],
      ['host', 'a.test'],
    ],
    raw: ['Host', 'a.test', 'Cookie', '[redacted]', 'Accept', '*/*'],
    named: [
      { name: 'x-api-key', value: '[redacted]' },
      { key: 'accept', value: '*/*' },
    ],
    required: ['password', 'email'],
  });
});

test('a template literal in source code loses all its lines', () => {
  const source = ['const sql = `select', '1`;', 'const secret = `first', 'second', 'third`;', 'run(secret);'];
  const clean = [
    'const sql = `select',
    '1`;',
    'const secret = `[redacted]`',
    '[redacted]',
    '[redacted]`;',
    'run(secret);',
  ];
  expect(redactSourceLines(source)).toEqual(clean);
});
