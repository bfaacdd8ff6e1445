// Every problem of a form at once, for a developer and for a client. Run: npx tsx examples/form-validation.ts
import { type Collected, Invalid, attempt, collect, formatError, toProblem } from '@tracefault/core';

interface SignUp {
  email: string;
  website: string;
  addresses: { city: string; postcode: string }[];
}

class BadPostcode extends Invalid.extend('form.bad_postcode', {
  message: (c: { postcode: string }) => `"${c.postcode}" is not a postcode`,
  publicMessage: 'must be five digits',
}) {}

function validate(form: SignUp): Collected | undefined {
  const problems = collect('sign-up form');
  // Text is public, an error shows clients only its public message, and anything falsy adds nothing.
  problems.child('email').add(!form.email.includes('@') && 'must contain an @');
  problems.child('website').add(attempt(() => new URL(form.website), 'ERR_INVALID_URL'));
  for (const [index, { city, postcode }] of form.addresses.entries()) {
    const address = problems.child('addresses').child(index);
    address.child('city').add(city === '' && 'is required');
    address.child('postcode').add(!/^\d{5}$/.test(postcode) && new BadPostcode({ postcode }));
  }
  return problems.toError();
}

const error = validate({
  email: 'ada.example.com',
  website: 'my page',
  addresses: [
    { city: 'Lyon', postcode: '69001' },
    { city: '', postcode: 'ABC' },
  ],
});

if (error) {
  console.log(formatError(error, { stack: false }));
  console.log(`\n${JSON.stringify(toProblem(error), null, 2)}`);
}
