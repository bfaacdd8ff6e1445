// An Express app that knows of no SDK.
import type { AddressInfo } from 'node:net';
import express from 'express';
import { reportToParent } from '../../harness/servers.ts';

const app = express().get('/users/:id', (_, response) => void response.json({ id: '42', name: 'Ada' }));
const server = app.listen(0, '127.0.0.1', () => reportToParent((server.address() as AddressInfo).port));
// Connections wait while the other apps have their turns.
server.keepAliveTimeout = 0;
