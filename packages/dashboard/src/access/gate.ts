import { Unauthorized } from '@tracefault/core';
import type { Context, MiddlewareHandler } from 'hono';
import { LRUCache } from 'lru-cache';
import type { NodeEnv } from '../receiver/receiver.ts';
import { bearerOf, isSecret, readSession, startSession } from './credentials.ts';
import { Guesses, type Client } from './guesses.ts';
import { basePath, type Access } from './origins.ts';

/** Everything that compares a credential with the token, so that no way to guess it is left unslowed. */
export class Gate {
  readonly #access: Access;
  readonly #guesses = new Guesses();
  /** Cookies that were found genuine. They go on working while somebody at the same address is guessing. */
  readonly #sessions = new LRUCache<string, true>({ max: 1000 });

  constructor(access: Access) {
    this.#access = access;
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

  async #hasSession(c: Context<NodeEnv>, token: string): Promise<boolean> {
    const session = await readSession(c, token);
    if (!session) return false;
    const { cookie, endsAt } = session;
    const isGenuine =
      this.#sessions.has(cookie) || this.#guesses.judge(this.#clientOf(c), cookie, endsAt !== undefined);
    if (isGenuine) this.#sessions.set(cookie, true);
    return isGenuine && endsAt! > Date.now();
  }

  #clientOf({ env, req }: Context<NodeEnv>): Client {
    const forwardedFor = this.#access.publicUrl && req.header('X-Forwarded-For')?.split(',').at(-1)?.trim();
    return { address: env.incoming.socket.remoteAddress, forwardedFor };
  }
}
