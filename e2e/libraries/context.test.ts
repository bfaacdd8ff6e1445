import { beforeAll, describe, test } from 'vitest';
import { WAYS_IN, type WayIn, expectCrashInScope, expectIsolation } from '../../packages/node/test/ways-in.ts';
import { installOnDemand, nodeBinary } from '../support/on-demand.ts';

let requireLibraries: string;
beforeAll(async () => {
  const libraries = {
    ws: '8.23.4',
    'socket.io': '4.8.4',
    'socket.io-client': '4.8.4',
    aedes: '0.51.3',
    mqtt: '5.17.0',
  };
  const folder = await installOnDemand(libraries);
  requireLibraries = `const require = (await import('node:module')).createRequire(${JSON.stringify(`${folder}/`)});`;
});

// More than the ten messages that ws inflates at once, after which one connection's callback starts another's work.
const CROWD = Array.from({ length: 30 }, (_, index) => `user${index}`);

const webSockets = (perMessageDeflate: boolean): WayIn => ({
  program: `const { WebSocket, WebSocketServer } = require('ws');
    const server = http.createServer();
    const perMessageDeflate = ${perMessageDeflate};
    new WebSocketServer({ server, perMessageDeflate }).on('connection', (socket, request) => {
      const user = request.url.slice(1);
      enter(user);
      watch(user, 'ws', socket, 'message', 'close');
    });
    const port = await listen(server);
    const clients = ${JSON.stringify(CROWD)}.map((user) => new WebSocket('ws://127.0.0.1:' + port + '/' + user));
    await Promise.all(clients.map((client) => once(client, 'open')));
    // An empty compressed text frame, written directly so that all arrive at once.
    for (const client of clients) perMessageDeflate ? client._socket.write(Buffer.from('c1810000000000', 'hex')) : client.send('x');
    await all('ws.message', clients.length);
    for (const client of clients) client.close();`,
  labels: ['ws.message', 'ws.close'],
  users: CROWD,
});

const socketIo = (transports: string[]): WayIn => ({
  program: `const server = http.createServer();
    new (require('socket.io').Server)(server).on('connection', (socket) => {
      const { user } = socket.handshake.auth;
      enter(user);
      watch(user, 'io', socket, 'chat', 'disconnect');
    });
    const url = 'http://127.0.0.1:' + (await listen(server));
    const transports = ${JSON.stringify(transports)};
    const clients = USERS.map((user) => require('socket.io-client')(url, { auth: { user }, transports, forceNew: true }));
    await until(() => clients.every((client) => client.connected && client.io.engine.transport.name === transports.at(-1)));
    for (const client of clients) client.emit('chat');
    await all('io.chat');
    for (const client of clients) client.close();`,
  labels: ['io.chat', 'io.disconnect'],
});

const LIBRARIES = Object.entries<WayIn>({
  ws: webSockets(false),
  'ws with compression': webSockets(true),
  'socket.io over a WebSocket': socketIo(['websocket']),
  'socket.io that begins by polling': socketIo(['polling', 'websocket']),
  'socket.io that only polls': socketIo(['polling']),
  'an MQTT broker': {
    program: `const broker = require('aedes')({
        authenticate(client, user, password, done) { enter(user); done(null, true); },
        authorizePublish(client, packet, done) { seen(packet.topic, 'publish'); done(); },
      });
      const port = await listen(net.createServer(broker.handle));
      const clients = await Promise.all(USERS.map((username) => require('mqtt').connectAsync({ host, port, username })));
      clients.forEach((client, index) => client.publish(USERS[index], 'x'));`,
    labels: ['publish'],
  },
});

describe.for([20, 22, 24] as const)('on Node %i', (major) => {
  let node: string | undefined;
  beforeAll(async () => {
    if (major !== 20) node = await nodeBinary(major);
  });

  test.for(LIBRARIES)('each user of %s has a scope', ([, way], context) =>
    expectIsolation(context, { ...way, program: requireLibraries + way.program }, node),
  );
  if (major === 20) return;
  test.for(WAYS_IN)('%s have a scope each', ([, way], context) => expectIsolation(context, way, node));
  test('a crash in a listener has its scope', (context) => expectCrashInScope(context, node));
});
