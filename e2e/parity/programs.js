// Programs that run unchanged in Node and in a page. `sdk` is the runtime's package, and `library` is
// `@tracefault/otel`, as a dependency of the app would import it. Each says which occurrences it must lead to.

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const fail = (error) => () => {
  throw error;
};
const thrownBy = (fn) => {
  try {
    fn();
  } catch (error) {
    return error;
  }
};
const timeout = () => new DOMException('too slow', 'TimeoutError');

export const PROGRAMS = {
  'one error in three retries is three occurrences': {
    gives: ['busy', 'busy', 'busy'],
    async run({ withSpan }) {
      const busy = new Error('busy');
      for (let tries = 3; tries--;) await withSpan('try', async () => fail(busy)()).catch(() => {});
    },
  },
  'retries inside a span are too, and the last one goes on up': {
    gives: ['busy', 'busy', 'give up: busy'],
    async run({ withSpan, wrap }) {
      const busy = new Error('busy');
      const retry = async () => {
        for (let tries = 3; tries--;) await withSpan('try', () => sleep(2).then(fail(busy))).catch(() => {});
        throw wrap(busy, 'give up');
      };
      await withSpan('retry', retry).catch(() => {});
    },
  },
  'an error that leaves nested spans after an await is one occurrence, with all its layers': {
    gives: ['load: root'],
    async run({ withSpan, wrap }) {
      const outer = async () => {
        await sleep(2);
        await withSpan('inner', () => sleep(2).then(fail(new Error('root')))).catch(async (error) => {
          await sleep(60);
          throw wrap(error, 'load');
        });
      };
      await withSpan('outer', outer).catch(() => {});
    },
  },
  'an error that is captured after an await and thrown again is one occurrence': {
    gives: ['declined'],
    async run({ capture, withSpan }) {
      const pay = async () => {
        await sleep(2);
        const error = new Error('declined');
        capture(error, { context: { orderId: 7 } });
        await sleep(2);
        throw error;
      };
      await withSpan('pay', pay).catch(capture);
    },
  },
  'an error that is wrapped and captured later in the outer span is one occurrence': {
    gives: ['recover: root'],
    run: ({ capture, withSpan, wrap }) =>
      withSpan('outer', async (span) => {
        const error = thrownBy(() => withSpan('inner', fail(new Error('root'))));
        await sleep(60);
        capture(wrap(error, 'recover'), { span });
      }),
  },
  'one rejection that fails three jobs is three occurrences': {
    gives: ['shared', 'shared', 'shared'],
    async run({ withSpan }) {
      const loading = sleep(2).then(fail(new Error('shared')));
      await Promise.allSettled([1, 2, 3].map(() => withSpan('job', () => loading)));
    },
  },
  'each capture of one error counts, also while another job runs': {
    gives: ['again', 'again', 'text', 'text'],
    async run({ capture, withSpan }) {
      const job = withSpan('job', () => sleep(20));
      for (const value of [new Error('again'), 'text']) for (let times = 2; times--;) capture(value);
      await job;
    },
  },
  'a failed Result is reported as handled': {
    gives: ['no stock'],
    run: ({ Result, withSpan }) => withSpan('reserve', () => Result.err(new Error('no stock'))),
  },
  'secrets stay home': {
    gives: [
      "client.set('x-api-key', '[redacted]') failed",
      'upstream refused',
      'run --password [redacted]',
      'as [redacted]: no',
    ],
    run({ breadcrumb, capture, wrap }) {
      capture(new Error("client.set('x-api-key', 'PLANTED1') failed"));
      const transport = { req: { path: '/PLANTED2' }, res: { text: 'PLANTED3' }, socket: { host: 'PLANTED4' } };
      capture(Object.assign(new Error('upstream refused'), transport));
      capture('run --password PLANTED5');
      const login = wrap(Object.assign(new Error('no'), { password: 'PLANTED6' }), 'as PLANTED6');
      breadcrumb('tried PLANTED6', { with: 'PLANTED6' });
      capture(login, { context: { note: 'typed PLANTED6' } });
    },
  },
  "a library's calls reach the app's SDK": {
    gives: ['from a library', 'in its span', 'wrapped: in ours'],
    run({ capture, withSpan, wrap }, library) {
      library.setContext({ library: 'cart' });
      library.breadcrumb('cart opened');
      library.capture(new Error('from a library'));
      thrownBy(() => library.withSpan('theirs', fail(new Error('in its span'))));
      capture(withSpan('ours', () => wrap(new Error('in ours'), 'wrapped')));
    },
  },
  'a fatal error is never only counted': {
    options: { rateLimit: { perSecond: 1 } },
    gives: ['storm', 'storm (fatal)', 'storm (fatal)', 'storm ×3'],
    run({ capture }) {
      for (const severity of ['error', 'error', 'fatal', 'error', 'fatal', 'error']) {
        capture(new Error('storm'), { severity });
      }
    },
  },
  'a count keeps the severity of what it counts': {
    options: { rateLimit: { perSecond: 1 } },
    gives: ['storm (warn)', 'storm (warn) ×2', 'storm ×2'],
    run({ capture }) {
      for (const severity of ['warn', 'warn', 'error', 'warn', 'error']) capture(new Error('storm'), { severity });
    },
  },
  'a counted error that is wrapped and captured again counts once': {
    options: { rateLimit: { perSecond: 1 } },
    gives: ['retry: storm', 'storm ×4'],
    run({ capture, wrap }) {
      for (let times = 5; times--;) {
        const error = new Error('storm');
        capture(error);
        capture(wrap(error, 'retry'));
      }
    },
  },
  'context merges in order, and breadcrumbs come along': {
    gives: ['load: gone (warn)'],
    run({ NotFound, breadcrumb, capture, setContext, wrap }) {
      setContext({ plan: 'free', tenant: 'acme', step: 0, removed: 1 });
      setContext({ removed: undefined });
      breadcrumb('coupon applied', { percent: 10, token: 'PLANTED' });
      const error = wrap(new NotFound({ step: 1, plan: 'pro' }, { message: 'gone' }), 'load', { step: 2 });
      capture(error, { severity: 'warn', handled: false, context: { step: 3 } });
    },
  },
  'ignore and beforeSend have their say': {
    options: {
      ignore: [/too slow/, 'not_found', (error) => error?.status === 418],
      beforeSend(report) {
        const { message } = report.layers[0];
        if (message === 'drop') return null;
        if (message === 'throw') throw new Error('a bug in the hook');
        report.layers[0].message = `${message} password=PLANTED1`;
        report.layers[0].hint = 'use token=PLANTED2';
        return { ...report, context: { apiKey: 'PLANTED3', plan: 'paid' }, fingerprint: ['checkout'] };
      },
    },
    gives: ['throw', 'edit password=[redacted]'],
    run({ NotFound, capture, wrap }) {
      for (const ignored of [timeout(), wrap(new NotFound(), 'load'), { status: 418 }]) capture(ignored);
      for (const message of ['drop', 'throw', 'edit']) capture(new Error(message));
    },
  },
  'every sort of value is described alike': {
    gives: [
      'declined [redacted]',
      'all failed: too slow',
      '2 errors: [too slow; gone]',
      '{"status":500,"apiKey":"[redacted]"}',
      'undefined',
      '[1,"two"]',
      'stopped',
      'refused',
      'load: null',
      'again: and again',
      'retry: gone',
      'first (suppressed: second)',
      'timeout of 5 ms',
      'outer: by a method',
      'age: too young',
      'both: twice: root',
      'Not Found',
    ],
    run({ NotFound, aggregate, capture, define, lazy, scope, secret, wrap }) {
      const Declined = define('card.declined', { kind: 'invalid', message: ({ token }) => `declined ${token}` });
      const cycle = new Error('again');
      cycle.cause = new Error('and again', { cause: cycle });
      const twice = new Error('twice', { cause: 'root' });
      const values = [
        new Declined({ token: 'PLANTED1', iban: secret('PLANTED2'), total: lazy(() => 3) }),
        new AggregateError([timeout(), timeout()], 'all failed'),
        aggregate([timeout(), new NotFound('gone')]),
        { status: 500, apiKey: 'PLANTED3' },
        undefined,
        [1, 'two'],
        new DOMException('stopped', 'AbortError'),
        Object.assign(new (class extends Error {})('refused'), { name: 'PaymentError', attempt: 2 }),
        wrap(null, 'load'),
        cycle,
        wrap('gone', 'retry', { last: wrap(new Error('token=PLANTED4'), 'first try') }),
        thrownBy(() => scope(({ defer }) => (defer(fail(new Error('second'))), fail(new Error('first'))()))),
        Object.assign(new Error('timeout of 5 ms'), {
          name: 'AxiosError',
          code: 'ECONNABORTED',
          config: { method: 'get', baseURL: 'https://api.test', url: '/cart', headers: { authorization: 'PLANTED5' } },
          response: { status: 502, data: 'PLANTED6' },
        }),
        Object.assign(new Error('outer'), { cause: () => new Error('by a method') }),
        Object.assign(new Error('[{"input":"PLANTED7"}]'), {
          issues: [{ path: ['age'], message: 'too young', input: 'PLANTED7' }],
        }),
        new AggregateError([twice, twice], 'both'),
        Object.assign(new Error('Not Found'), { status: 404, expose: true }),
      ];
      for (const value of values) capture(value);
    },
  },
  'hostile values are reported once': {
    options: { rateLimit: false },
    gives: ['[unreadable]', '[Function anonymous]', 'Error', '[db] down', 'Symbol(s)', '1', 'NaN', '{}'],
    run({ capture }) {
      const revoked = Proxy.revocable({}, {});
      revoked.revoke();
      const answersAll = new Proxy(() => {}, { get: () => answersAll, apply: () => answersAll });
      const throwsAlways = new Proxy(new Error('x'), { get: fail('trap') });
      const oddFields = Object.assign(new Error('[db] down'), { config: { method: 1 }, issues: 'many', errors: 3 });
      const nameless = Object.create(null);
      for (const value of [revoked.proxy, answersAll, throwsAlways, oddFields, Symbol('s'), 1n, NaN, nameless]) {
        capture(value);
      }
    },
  },
};
