import { summarize } from '@tracefault/core';
import { cut, printable, read, redactText, safely } from '@tracefault/core/internal';
import { actionFor, mayBlameOne, retryAfterMs } from '@tracefault/otel/internal';
import type { Destination } from '../config/destination.ts';
import { type Proxy, secretsOf } from '../config/proxy.ts';
import { withoutSecrets } from '../config/setting.ts';
import type { Reply } from '../transport/post.ts';
import { readPartialSuccess } from './encode.ts';

/** What a reply means for the request's records, by OTLP's rules. */
export type Verdict =
  | { outcome: 'accepted'; rejected: number; replacesById?: boolean; problem?: string; advice?: string }
  | { outcome: 'retry'; afterMs: number; unreachable: boolean; problem: string }
  | { outcome: 'refused'; status: number; problem: string };

/** The status of a request that could not be made. */
export const NOT_SENT = 0;

const REMEDIES: Readonly<Record<string, string>> = {
  401: 'check the credentials in `headers` or OTEL_EXPORTER_OTLP_HEADERS',
  403: 'check the credentials in `headers` or OTEL_EXPORTER_OTLP_HEADERS',
  404: 'check the path of the endpoint',
  413: 'raise the size that the receiver accepts',
  415: 'try the other `protocol`',
  500: "look at the receiver's log",
  PROXY_407: "check the login in the proxy's URL",
  ECONNREFUSED: 'is a collector listening there?',
  ENOTFOUND: 'check the host name of the endpoint',
  EPROTO: 'the port may speak plain HTTP; try http://',
  HPE_INVALID_CONSTANT: 'the port may speak gRPC or TLS; OTLP/HTTP listens on 4318',
  DEPTH_ZERO_SELF_SIGNED_CERT: 'name its certificate in OTEL_EXPORTER_OTLP_CERTIFICATE',
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: 'name its authority in OTEL_EXPORTER_OTLP_CERTIFICATE',
  SELF_SIGNED_CERT_IN_CHAIN: 'name its authority in OTEL_EXPORTER_OTLP_CERTIFICATE',
};

/** Reads a reply. */
export function judge(reply: Reply, to: Destination, proxy?: Proxy): Verdict {
  const where = withoutSecrets(to.url) + (proxy ? ` through the proxy ${proxy.origin}` : '');
  const explain = (what: string, key: string | number | undefined): string =>
    cut(printable(redactText(`${where}: ${what}${REMEDIES[key ?? ''] ? `; ${REMEDIES[key!]}` : ''}`)), 1024);
  if ('failure' in reply) {
    return {
      outcome: 'retry',
      afterMs: 0,
      unreachable: reply.code === 'ECONNREFUSED' || reply.code === 'ENOTFOUND',
      problem: explain(reply.failure, reply.code),
    };
  }

  const { status, body } = reply;
  if (status < 300) {
    // An app's catch-all route answers 200 too.
    if (reply.contentType?.includes('html') && /^\s*<(!doctype|html)/i.test(Buffer.from(body).toString())) {
      return {
        outcome: 'refused',
        status,
        problem: explain('answered with a web page, and is no OTLP receiver', undefined),
      };
    }
    const { rejected, message } = readPartialSuccess(body, to);
    return {
      outcome: 'accepted',
      rejected,
      replacesById: reply.replacesById,
      problem:
        rejected > 0 ? explain(`rejected ${rejected} records${quote(message, to, proxy)}`, undefined) : undefined,
      advice:
        rejected === 0 && message
          ? explain(`accepted all, with a warning${quote(message, to, proxy)}`, undefined)
          : undefined,
    };
  }
  const reason = status < 400 ? ' (a redirect); use the final URL as the endpoint' : quote(reasonIn(body), to, proxy);
  const problem = explain(`answered ${status}${reason}`, status);
  return actionFor(status) === 'retry'
    ? { outcome: 'retry', afterMs: retryAfterMs(reply.retryAfter), unreachable: false, problem }
    : { outcome: 'refused', status, problem };
}

/** What it means that a request could not be made. */
export function notSent(error: unknown): Verdict {
  return { outcome: 'refused', status: NOT_SENT, problem: `could not encode a request: ${summarize(error)}` };
}

/** Whether a request's records should go in smaller requests, to find the one that is refused or cannot be encoded. */
export function shouldSplit(status: number, hasWaited: boolean): boolean {
  return status === NOT_SENT || mayBlameOne(status, hasWaited);
}

/** The words in a `google.rpc.Status` of either encoding, or in whatever a proxy has sent. */
function reasonIn(body: Uint8Array): unknown {
  const text = Buffer.from(body).toString();
  return safely(() => read(JSON.parse(text), 'message')) ?? text.replace(/<[^<>]*>|[\p{Cc}\ufffd]/gu, ' ');
}

/** A receiver's words in brackets, without our credentials, which some repeat when they refuse them. */
function quote(message: unknown, { headers, url }: Destination, proxy: Proxy | undefined): string {
  if (typeof message !== 'string') return '';
  const secrets = [...Object.entries(headers), ...new URL(url).searchParams]
    .filter(([name]) => name !== 'content-type' && name !== 'user-agent')
    .map(([, value]) => value.replace(/^\w+ +/, ''))
    .filter((value) => value.length >= 6);
  if (proxy) secrets.push(...secretsOf(proxy));
  const hidden = secrets.reduce((text, secret) => text.replaceAll(secret, '[redacted]'), message);
  const words = redactText(hidden).trim().split(/\s+/).join(' ').slice(0, 200);
  return words && ` (${words})`;
}
