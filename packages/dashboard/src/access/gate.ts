import { Unauthorized } from '@tracefault/core';
import type { Context, MiddlewareHandler } from 'hono';
import { LRUCache } from 'lru-cache';
import type { NodeEnv } from '../receiver/receiver.ts';
import type { Store } from '../store/store.ts';
import { bearerOf, clearCookie, isSecret, readCookie, startSession, type Session } from './credentials.ts';
import { Guesses, type Client } from './guesses.ts';
import { basePath, type Access } from './origins.ts';

/** Where signing out is noted, for every process and for after a restart. */
type SessionStore = Pick<Store, 'endSession' | 'hasSessionEnded'>;

/** Everything that compares a credential with the token, so that no way to guess it is left unslowed. */
export class Gate {
  readonly #access: Access;
  readonly #guesses = new Guesses();
  /** Cookies that were found genuine. They go on working while somebody at the same address is guessing. */
  readonly #sessions = new LRUCache<string, true>({ max: 1000 });

  /** The sessions that are known to have ended, which holds also while the store is down. */
  readonly #ended = new LRUCache<string, true>({ max: 10_000 });
  readonly #store: SessionStore;

  constructor(access: Access, store: SessionStore) {
    this.#access = access;
    this.#store = store;
  }

  /** Asks for the token or a session, if the server has a token. */
  readonly guard: MiddlewareHandler<NodeEnv> = async (c, next) => {
    const isAllowed =
      this.#access.token === undefined ||
      (await this.#hasSession(c, this.#access.token)) ||
      this.#isToken(this.#clientOf(c), bearerOf(c.req.header('Authorization')));
    if (!isAllowed) {
      throw new Unauthorized(
        'the token is missing or wrong; send TRACEFAULT_TOKEN in the Authorization header, after the word "Bearer"',
      );
    }
    await next();
  };

  /** Trades the token for a session. */
  async signIn(c: Context<NodeEnv>, given: string): Promise<void> {
    const { token, publicUrl } = this.#access;
    if (token === undefined) return;
    if (!this.#isToken(this.#clientOf(c), given)) throw new Unauthorized("that is not this server's TRACEFAULT_TOKEN");
    await startSession(c, token, basePath(publicUrl));
  }

  /** Ends the request's session, if it has one. Its cookie is worthless from then on, in whoever's hands. */
  async signOut(c: Context<NodeEnv>): Promise<void> {
    const { token, publicUrl } = this.#access;
    const session = token === undefined ? undefined : await this.#readSession(c, token);
    if (session) {
      await this.#store.endSession(session.id, session.endsAt);
      this.#ended.set(session.id, true);
    }
    clearCookie(c, basePath(publicUrl));
  }

  /** Throws unless a request may send events. A cookie never counts, because every origin can send. */
  checkSender(authorization: string | undefined, address: string | undefined): void {
    const { ingestKey } = this.#access;
    const given = bearerOf(authorization);
    if (ingestKey === undefined || isSecret(given, ingestKey)) return;
    // Apart from the guesses of readers, whom a stranger who may only reach OTLP must not lock out.
    if (this.#isToken({ address, forwardedFor: 'senders' }, given)) return;
    throw new Unauthorized(
      'the ingest key is missing or wrong; send it in the Authorization header, after the word "Bearer"',
    );
  }

  #isToken(client: Client, given: string | undefined): boolean {
    return !!given && this.#guesses.judge(client, given, isSecret(given, this.#access.token));
  }

  async #readSession(c: Context<NodeEnv>, token: string): Promise<Session | undefined> {
    const { cookie, session } = (await readCookie(c, token)) ?? {};
    if (!cookie) return undefined;
    const isGenuine = this.#sessions.has(cookie) || this.#guesses.judge(this.#clientOf(c), cookie, !!session);
    if (isGenuine) this.#sessions.set(cookie, true);
    return isGenuine ? session : undefined;
  }

  async #hasSession(c: Context<NodeEnv>, token: string): Promise<boolean> {
    const session = await this.#readSession(c, token);
    if (!session || session.endsAt <= Date.now() || this.#ended.has(session.id)) return false;
    const hasEnded = await this.#store.hasSessionEnded(session.id).catch((error: unknown) => {
      // That is where the pages learn why the store does not answer.
      if (!c.req.path.endsWith('/api/health')) throw error;
    });
    if (hasEnded) this.#ended.set(session.id, true);
    return !hasEnded;
  }

  #clientOf({ env, req }: Context<NodeEnv>): Client {
    const forwardedFor = this.#access.publicUrl && req.header('X-Forwarded-For')?.split(',').at(-1)?.trim();
    return { address: env.incoming.socket.remoteAddress, forwardedFor };
  }
}
