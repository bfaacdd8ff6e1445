import fc from 'fast-check';
import { expect, test } from 'vitest';
import { guessRoute, safePath } from './paths.ts';

const SEEDED = { seed: 1, numRuns: 500 };

test.each([
  ['/', '/'],
  ['/api/v2/users/42/orders?page=3', '/api/v2/users/:id/orders'],
  ['/users/ada@example.test', '/users/:id'],
  ['/reset/kJhGfDsAqWeRtYuI', '/reset/:id'],
  ['/.well-known/openid-configuration', '/.well-known/openid-configuration'],
  ['/oauth2/getUserProfile/', '/oauth2/getUserProfile/'],
  ['http://example.test/files/0b7e2f0e-5c1d-4a0e-9c59-0d1f6f3f7a11', '/files/:id'],
])('the route of %s is guessed as %s', (url, route) => {
  expect(guessRoute(url)).toBe(route);
});

test('a guess is short and plain whatever a client sends, and is the same for every id', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: 'binary' })), fc.oneof(fc.nat(), fc.uuid()), (segments, id) => {
      expect(guessRoute(`/${segments.join('/')}`)).toMatch(/^[\w/.:-]{1,216}$/);
      expect(guessRoute(`/orders/${id}/items`)).toBe('/orders/:id/items');
    }),
    SEEDED,
  );
});

test('a parameter that is named as a secret is hidden whatever its value, and the rest of the path stays', () => {
  fc.assert(
    fc.property(
      fc.stringMatching(/^[^/]+$/),
      fc.uuid(),
      fc.constantFrom(':token', '{apiKey}', ':password'),
      (value, id, name) => {
        expect(safePath(`/users/${id}/${value}/confirm`, `/users/:userId/${name}/confirm`)).toBe(
          `/users/${id}/[redacted]/confirm`,
        );
      },
    ),
    SEEDED,
  );
});
