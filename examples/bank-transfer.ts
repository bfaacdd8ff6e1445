// A hierarchy of errors, an exhaustive match, and their HTTP mapping. Run: npx tsx examples/bank-transfer.ts
import { Invalid, NotFound, Result, type Wrapped, define, matchError, toProblem } from '@tracefault/core';

class BadAmount extends Invalid.extend('transfer.bad_amount', { publicMessage: 'The amount must be positive' }) {}

class NoAccount extends NotFound.extend('account.not_found', {
  message: (c: { id: string }) => `account ${c.id} not found`,
  publicMessage: 'No such account',
  publicContext: ['id'],
}) {}

class Refused extends define('transfer.refused', { kind: 'conflict', publicMessage: 'The transfer was refused' }) {}

class ShortOfFunds extends Refused.extend('transfer.short_of_funds', {
  message: (c: { balance: number; missing: number }) => `a balance of ${c.balance} is ${c.missing} short`,
  httpStatus: 422,
  publicMessage: 'Not enough money',
  publicContext: ['missing'],
}) {}

// Clients must not learn this code, so the handler answers with its parent.
class Frozen extends Refused.extend('transfer.frozen', { message: 'the account is under investigation' }) {}

type TransferError = BadAmount | Wrapped<NoAccount> | ShortOfFunds | Frozen;

interface Account {
  balance: number;
  isFrozen: boolean;
}

const accounts = new Map<string, Account>([
  ['ada', { balance: 100, isFrozen: false }],
  ['bob', { balance: 20, isFrozen: false }],
  ['eve', { balance: 900, isFrozen: true }],
]);

function findAccount(id: string): Result<Account, NoAccount> {
  const account = accounts.get(id);
  return account ? Result.ok(account) : Result.err(new NoAccount({ id }));
}

function transfer(from: string, to: string, amount: number): Result<number, TransferError> {
  return Result.gen(function* () {
    if (!(amount > 0)) return Result.err(new BadAmount({ amount }));
    const payer = yield* Result.check(findAccount(from), 'find payer');
    const payee = yield* Result.check(findAccount(to), 'find payee');
    const { balance } = payer;
    if (payer.isFrozen) return Result.err(new Frozen({ from }));
    if (balance < amount) return Result.err(new ShortOfFunds({ balance, missing: amount - balance }));
    payer.balance -= amount;
    payee.balance += amount;
    return payer.balance;
  });
}

function handle(from: string, to: string, amount: number): Response {
  const result = transfer(from, to, amount);
  if (result.ok) return Response.json({ balance: result.value });

  // Leaving out a case does not compile. A parent's code takes the children that have no handler.
  const problem = matchError(result.error, {
    'transfer.bad_amount': (error) => toProblem(error),
    'account.not_found': (error) => toProblem(error),
    'transfer.short_of_funds': (error) => ({ ...toProblem(error), topUp: `/top-up?amount=${error.context.missing}` }),
    'transfer.refused': (cause) => toProblem(new Refused({}, { cause })),
  });
  return Response.json(problem, { status: problem.status, headers: { 'content-type': 'application/problem+json' } });
}

for (const [from, to, amount] of [
  ['ada', 'bob', 30],
  ['ada', 'bob', -5],
  ['ada', 'zed', 10],
  ['bob', 'ada', 80],
  ['eve', 'ada', 10],
] as const) {
  const response = handle(from, to, amount);
  console.log(response.status, await response.text());
}
