import type { Frame } from '@tracefault/core';
import { type Dialect, lineOf } from './dialect.ts';
import { parseSections } from './sections.ts';

const FRAME = /^\s+at ([^\s(]+)\(([^():]*)(?::(\d{1,9}))?\)/;
const SOURCE = /\.(?:java|kt|scala|groovy|clj)$|^(?:Native Method|Unknown Source)$/;
const THREAD = /^Exception in thread "[^"]*" /;

/** A stack does not say which jar a class is from, so libraries are known by their packages. */
const LIBRARIES = [
  'javax? jakarta jdk sun kotlinx? scala groovy clojure akka reactor okhttp3 okio retrofit2 feign graphql android androidx',
  'oracle redis.clients ch.qos net.(?:bytebuddy|sf) software.amazon liquibase lombok junit',
  'com.(?:sun|google|fasterxml|zaxxer|mysql|mongodb|microsoft|azure|amazonaws|oracle|ibm|datastax|rabbitmq|squareup|netflix|android|mchange|alibaba|clickhouse|github.benmanes)',
  'io.(?:netty|grpc|opentelemetry|micrometer|quarkus|vertx|micronaut|ktor|undertow|lettuce|r2dbc|reactivex|smallrye|jsonwebtoken|javalin|dropwizard|github.resilience4j)',
  'org.(?:apache|springframework|hibernate|eclipse|junit|h2|hsqldb|postgresql|mariadb|sqlite|jooq|jdbi|mybatis|flywaydb|jboss|glassfish|codehaus|slf4j|aspectj|json|yaml|bson|redisson|elasticsearch|opensearch|thymeleaf|quartz|bouncycastle|jetbrains|mockito|xnio)',
].flatMap((row) => row.split(' '));
const LIBRARY = new RegExp(`^(?:${LIBRARIES.join('|').replaceAll('.', '\\.')})\\.`);
const GENERATED = /\$\$(?:\w*CGLIB|Lambda)|\$(?:Hibernate)?Proxy|_(?:ClientProxy|Subclass)\./;

function parseFrame(text: string): Frame {
  const [, qualified = '', file = '', line] = FRAME.exec(text) ?? [];
  // A class loader and a module may come first, as in `app//` and `java.base/`.
  const name = qualified.replace(/^(?:[^/$]*\/){1,2}/, '');
  return { function: name, file, ...lineOf(line), inApp: isApp({ function: name, file }) };
}

function isApp({ function: name = '' }: Frame): boolean {
  return !LIBRARY.test(name) && !GENERATED.test(name);
}

/** What `Throwable.printStackTrace` prints. */
export const java: Dialect = {
  language: 'java',
  isQualified: true,
  isApp,
  marks: (line) => SOURCE.test(FRAME.exec(line)?.[2] ?? ''),
  parse: ([first = '', ...rest]) =>
    parseSections([first.replace(THREAD, ''), ...rest], {
      name: 'java',
      isFrame: (line) => FRAME.test(line),
      parseFrames: (lines) => lines.map(parseFrame),
    }),
  // Lambdas are numbered through their whole class.
  functionOf: (name) => name.replace(/(lambda\$\w+)\$\d+$/, '$1'),
};
