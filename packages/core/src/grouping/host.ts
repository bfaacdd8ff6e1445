import type { Layer } from '../report/report.ts';

/** A socket's path, or a host and port. A client library may put a whole URL there, whose other parts vary. */
const ADDRESS =
  /(?:(?:^|: )(?:connect|getaddrinfo) E(?:CONNREFUSED|NOTFOUND|AI_AGAIN|TIMEDOUT|HOSTUNREACH|NETUNREACH)|Error \(attempted address\w*:) (?:[\w+]+:\/\/(?:[^\s/]*@)?)?(\/\S+|[^\s,/?)]+)/;

/** The host and port that an error says could not be reached. */
export function hostOf({ message }: Layer): string | undefined {
  return ADDRESS.exec(message.slice(0, 400))?.[1]!.replace(/^(?:127\.0\.0\.1|\[?::1\]?):/, 'localhost:');
}
