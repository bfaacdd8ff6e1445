// The made-up bugs of a week. Times are hours before now.

/** Some occurrences of a bug, spread evenly over a time. */
export interface Spell {
  from: number;
  to: number;
  events: number;
  environment?: string;
  /** How many different users they have. */
  users?: number;
  /** How many more its sender only counted. */
  counted?: number;
}

/** A bug, and when it happened. In its texts, `{user}` and `{n}` stand for what differs each time. */
export interface Bug {
  service: string;
  route?: string;
  /** From the outermost error to the root cause. */
  layers: {
    type: string;
    message: string;
    code?: string;
    at: [call: string, file: string, line: number];
    source: string;
  }[];
  spells: Spell[];
  /** What somebody has done about it. */
  change?: object;
}

/** When each release was deployed, the latest first. */
export const RELEASES: [release: string, hoursAgo: number][] = [
  ['2.4.0', 5],
  ['2.3.1', 72],
  ['2.3.0', Infinity],
];

const alone = (type: string, message: string, at: Bug['layers'][number]['at'], source: string): Bug['layers'] => [
  { type, message, at, source },
];

/** Between them, they call for every job of triage. */
export const BUGS: Bug[] = [
  {
    service: 'checkout',
    route: '/orders/:id',
    layers: [
      {
        type: 'Unavailable',
        message: 'cannot reserve order {n}',
        at: ['reserve', 'src/orders.ts', 41],
        source: 'await stock.hold(order.items);',
      },
      {
        type: 'SocketError',
        message: 'the ledger is not listening',
        code: 'ECONNREFUSED',
        at: ['hold', 'src/stock.ts', 18],
        source: 'const reply = await ledger.post(items);',
      },
    ],
    spells: [
      { from: 160, to: 50, events: 90, users: 60 },
      { from: 30, to: 0.2, events: 240, users: 4, environment: 'staging' },
    ],
    change: { note: 'Production was fixed by the ledger failover.\nStaging still points at the old host.' },
  },
  {
    service: 'checkout',
    route: '/cart',
    layers: alone(
      'TypeError',
      "Cannot read properties of undefined (reading 'price')",
      ['total', 'src/cart.ts', 27],
      'sum += catalog[item.sku].price * item.count;',
    ),
    spells: [{ from: 4.5, to: 0.05, events: 400, users: 313 }],
  },
  {
    service: 'search',
    route: '/search',
    layers: alone(
      'Timeout',
      'the index did not answer in 2 s',
      ['query', 'src/index.ts', 66],
      'const hits = await index.search(text, { signal });',
    ),
    spells: [
      { from: 165, to: 2, events: 120, users: 100 },
      { from: 0.3, to: 0.1, events: 11, users: 11, counted: 4989 },
    ],
  },
  {
    service: 'accounts',
    route: '/profile',
    layers: alone(
      'NotFound',
      'no address for {user}@example.com',
      ['addressOf', 'src/profile.ts', 12],
      'return must(addresses.get(user.email));',
    ),
    spells: [{ from: 100, to: 3, events: 24, users: 8 }],
  },
  {
    service: 'web',
    layers: alone(
      'RangeError',
      'Invalid time value',
      ['DeliveryDate', 'src/delivery-date.tsx', 9],
      'return <time>{format.format(new Date(day))}</time>;',
    ),
    spells: [{ from: 140, to: 1.5, events: 70, users: 35 }],
  },
  {
    service: 'thumbnails',
    layers: alone(
      'Invalid',
      'image {n} has no known format',
      ['decode', 'src/decode.ts', 33],
      'throw new Invalid(`image ${id} has no known format`);',
    ),
    spells: [{ from: 167, to: 0.1, events: 500 }],
  },
  {
    service: 'mailer',
    layers: alone(
      'RateLimited',
      'the mail provider asks us to slow down',
      ['send', 'src/send.ts', 52],
      'await provider.send(message);',
    ),
    spells: [{ from: 20, to: 19, events: 1 }],
  },
  {
    service: 'mailer',
    layers: alone(
      'SyntaxError',
      'the receipt template has an unclosed tag',
      ['render', 'src/render.ts', 21],
      'const template = compile(text);',
    ),
    spells: [{ from: 60, to: 1, events: 45, users: 45 }],
    change: { state: 'resolved', inNextRelease: true },
  },
  {
    service: 'reports',
    layers: alone(
      'Conflict',
      'the nightly export is already running',
      ['exportAll', 'src/export.ts', 14],
      'await lock.take(name);',
    ),
    spells: [{ from: 150, to: 6, events: 7 }],
    change: { state: 'muted', until: '1d' },
  },
];
