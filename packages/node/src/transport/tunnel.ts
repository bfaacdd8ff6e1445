import type { Socket } from 'node:net';
import tls from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';
import type { Proxy } from '../config/proxy.ts';

/** An agent whose connections are TLS inside a CONNECT tunnel, so that the proxy sees neither headers nor errors. */
export class TunnelAgent extends HttpsProxyAgent<string> {
  constructor({ origin, authorization }: Proxy, timeout: number) {
    super(origin, { keepAlive: true, timeout, headers: authorization ? { 'Proxy-Authorization': authorization } : {} });
  }

  /** The library writes the login before an https proxy's certificate is checked. `endWhenTrusted` says why that must wait. */
  override connect(...args: Parameters<HttpsProxyAgent<string>['connect']>): Promise<Socket> {
    const { connect } = tls;
    const connectCorked = (options: tls.ConnectionOptions): tls.TLSSocket => {
      const socket: tls.TLSSocket = connect(options).once('secureConnect', () => socket.uncork());
      socket.cork();
      return socket;
    };
    Reflect.set(tls, 'connect', connectCorked);
    try {
      return super.connect(...args);
    } finally {
      tls.connect = connect;
    }
  }
}
