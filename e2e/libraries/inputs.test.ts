import { once } from 'node:events';
import { createServer } from 'node:http';
import { findError, httpStatus } from '@tracefault/node';
import { isUpstreamError } from '@tracefault/core/internal';
import * as valibot from 'valibot';
import { afterAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { freePort } from '../support/system.ts';
import { AWKWARD, LONG, SHORT, libraries, reportOf } from './reports.ts';

const require = await libraries({
  '@aws-sdk/client-secrets-manager': '3.1189.0',
  '@octokit/request': '10.0.19',
  ajv: '8.20.0',
  arktype: '3.0.7',
  'class-validator': '0.15.1',
  'express-validator': '7.3.2',
  gaxios: '7.3.1',
  got: '14.6.6',
  graphql: '16.15.0',
  'graphql-request': '7.4.0',
  joi: '18.3.2',
  ky: '1.14.3',
  mongoose: '9.13.6',
  ofetch: '1.5.1',
  openai: '7.74.1',
  stripe: '23.4.0',
  superagent: '10.4.2',
  superstruct: '2.0.2',
  undici: '7.30.5',
  ws: '8.23.4',
  yup: '1.7.1',
  zod3: 'npm:zod@3.25.76',
});
const VALUES = [LONG, SHORT, AWKWARD, LONG.repeat(4)];
const thrown = (error) => Promise.reject(error);

describe('validators name the field and the rule, and not the input', () => {
  const [Joi, yup, mongoose, superstruct] = ['joi', 'yup', 'mongoose', 'superstruct'].map((name) => require(name));
  const model = (name, nickname) => mongoose.model(name, new mongoose.Schema({ nickname, other: String }));
  const models = [
    model('A', { type: String, minLength: 99 }),
    model('B', Number),
    model('C', { type: String, enum: ['x'] }),
  ];
  const { IsEmail, validateOrReject } = require('class-validator');
  class Form {}
  IsEmail()(Form.prototype, 'nickname');
  const ajv = new (require('ajv'))({ verbose: true });
  const zod3 = require('zod3');

  test.each(
    Object.entries({
      zod: (input) => z.object({ nickname: z.number() }).parse(input, { reportInput: true }),
      'zod 3': (input) => zod3.object({ nickname: zod3.enum(['x']) }).parse(input),
      valibot: (input) => valibot.parse(valibot.object({ nickname: valibot.number() }), input),
      Joi: (input) => Joi.object({ nickname: Joi.string().pattern(/^x$/), other: Joi.any() }).validateAsync(input),
      "Joi's assert": (input) => Joi.assert(input, Joi.object({ nickname: Joi.number(), other: Joi.any() })),
      yup: (input) => yup.object({ nickname: yup.number() }).validate(input),
      'yup, with all problems': (input) =>
        yup.object({ nickname: yup.number(), other: yup.date() }).strict().validate(input, { abortEarly: false }),
      "mongoose's minLength": (input) => new models[0](input).validate(),
      "mongoose's cast": (input) => new models[1](input).validate(),
      "mongoose's enum": (input) => new models[2](input).validate(),
      Ajv: (input) =>
        ajv.compile({ $async: true, type: 'object', properties: { nickname: { type: 'number' } } })(input),
      'class-validator': (input) => validateOrReject(Object.assign(new Form(), input)),
      superstruct: (input) => superstruct.assert(input, superstruct.type({ nickname: superstruct.number() })),
      ArkType: (input) => require('arktype').type({ nickname: 'string.email' }).assert(input),
      async 'express-validator'(body) {
        const request = { body };
        await require('express-validator').body('nickname').isEmail().run(request);
        require('express-validator').validationResult(request).throw();
      },
    }),
  )('%s', async (_, validate) => {
    for (const nickname of VALUES) {
      const { layers } = await reportOf(() => validate({ nickname, other: `${LONG}-other` }));
      expect(JSON.stringify(layers.map(({ message, context }) => [message, context]))).toContain('nickname');
    }
  });
});

test('JSON.parse quotes a web page, and no other input', async () => {
  expect((await reportOf(() => JSON.parse(`{"pin": ${SHORT}}`))).summary).toMatch(
    /^Unexpected token 'q', "\[redacted]" is not/,
  );
  await reportOf(() =>
    JSON.parse(`{"padding": "to make it longer than forty characters", "pin": ${SHORT}, "more": "text"}`),
  );
  expect((await reportOf(() => JSON.parse('<!DOCTYPE html><html><head><title>Bad Gateway</title>'))).summary).toContain(
    '<!DOCTYPE',
  );
});

test("MongoDB's answers keep the index and the field, and lose the document", async () => {
  const { MongoServerError } = require('mongoose').mongo;
  for (const email of VALUES) {
    const errmsg = `E11000 duplicate key error collection: shop.users index: email_1 dup key: { email: ${JSON.stringify(email)} }`;
    const answer = { index: 0, code: 11000, errmsg, keyPattern: { email: 1 }, keyValue: { email } };
    const duplicate = await reportOf(() => thrown(new MongoServerError(answer)));
    expect(duplicate.layers).toMatchObject([{ code: 11000, context: { keys: ['email'] } }]);
    expect(duplicate.summary).toBe(
      'E11000 duplicate key error collection: shop.users index: email_1 dup key: [redacted]',
    );
    const details = { operatorName: '$jsonSchema', schemaRulesNotSatisfied: [{ consideredValue: email }] };
    await reportOf(() =>
      thrown(new MongoServerError({ code: 121, errmsg: 'Document failed validation', errInfo: { details } })),
    );
  }
});

describe('GraphQL', () => {
  const { buildSchema, graphql } = require('graphql');
  const schema = buildSchema(
    'enum Plan { FREE } input Form { age: Int, name: String } type Query { join(age: Int, plan: Plan, form: Form): String }',
  );
  const firstError = async (source, variableValues, rootValue) =>
    thrown((await graphql({ schema, source, variableValues, rootValue })).errors[0]);

  test.each(VALUES)('a refused variable or literal goes, and its name and type stay (%#)', async (value) => {
    const age = await reportOf(() => firstError('query($age: Int) { join(age: $age) }', { age: value }));
    expect(age.summary).toBe(
      'Variable "$age" got invalid value [redacted]; Int cannot represent non-integer value: [redacted]',
    );
    const form = await reportOf(() =>
      firstError('query($form: Form) { join(form: $form) }', { form: { name: value, nick: 1 } }),
    );
    expect(form.summary).toContain('Field "nick" is not defined by type "Form"');
    await reportOf(() => firstError('query($plan: Plan) { join(plan: $plan) }', { plan: value }));
    for (const argument of ['age', 'plan', 'form'])
      await reportOf(() => firstError(`{ join(${argument}: ${JSON.stringify(value)}) }`));
    await reportOf(() => firstError(`{ join(${JSON.stringify(value)}) }`));
  });

  test("a resolver's error is a layer", async () => {
    const join = () => thrown(Object.assign(new Error('full'), { code: 'E_FULL' }));
    const { error, layers } = await reportOf(() => firstError('{ join }', {}, { join }));
    expect(layers).toMatchObject([{ context: { path: ['join'] } }, { via: 'originalError', code: 'E_FULL' }]);
    expect(findError(error, 'E_FULL')?.message).toBe('full');
  });
});

test("a WebSocket's error event leads to its error", async () => {
  const socket = new (require('ws'))(`ws://127.0.0.1:${await freePort()}`);
  const { codes } = await reportOf(() => new Promise((_, reject) => (socket.onerror = reject)));
  expect(codes).toEqual([undefined, 'ECONNREFUSED']);
});

describe("HTTP clients and services' SDKs", async () => {
  const server = createServer((request, response) => {
    const headers = {
      'content-type': 'application/json',
      'x-amzn-requestid': 'req-1',
      'request-id': 'req-1',
      'x-echo': LONG,
    };
    const error = { message: 'not allowed', type: 'invalid_request_error', payment_intent: { email: LONG } };
    request
      .resume()
      .on('end', () =>
        response
          .writeHead(403, headers)
          .end(JSON.stringify({ __type: 'AccessDeniedException', message: 'not allowed', error, user: LONG })),
      );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterAll(() => server.close().closeAllConnections());
  const { port } = server.address();
  const url = `http://127.0.0.1:${port}/orders`;
  const body = { note: LONG };
  const post = { method: 'POST', headers: { 'x-own': LONG } };

  test.each(
    Object.entries({
      got: () => require('got').default(url, { ...post, json: body, retry: { limit: 0 } }),
      ky: () => require('ky').default(url, { ...post, json: body }),
      ofetch: () => require('ofetch').ofetch(url, { ...post, body }),
      superagent: () => require('superagent').post(url).send(body),
      gaxios: () => require('gaxios').request({ url, ...post, data: body }),
      undici() {
        const { Agent, interceptors, request } = require('undici');
        return request(url, { ...post, body: LONG, dispatcher: new Agent().compose(interceptors.responseError()) });
      },
      Octokit: () => require('@octokit/request').request(`POST ${url}`, body),
      'graphql-request': () =>
        require('graphql-request').request(url, 'mutation($note: String) { save(note: $note) }', body),
      AWS() {
        const { GetSecretValueCommand, SecretsManagerClient } = require('@aws-sdk/client-secrets-manager');
        const credentials = { accessKeyId: 'test', secretAccessKey: LONG };
        const client = new SecretsManagerClient({
          endpoint: url,
          region: 'test',
          credentials,
          defaultsMode: 'standard',
        });
        return client.send(new GetSecretValueCommand({ SecretId: 'db' }));
      },
      Stripe: () =>
        require('stripe')(LONG, { host: '127.0.0.1', port, protocol: 'http', telemetry: false }).customers.create(body),
      OpenAI: () =>
        new (require('openai').OpenAI)({ baseURL: url, apiKey: LONG }).embeddings.create({ model: 'a', input: LONG }),
    }),
  )("%s: the status arrives as the other service's, and no body or header does", async (_, call) => {
    const { error, context } = await reportOf(call);
    expect(context.status ?? context.httpStatusCode).toBe(403);
    expect([isUpstreamError(error), httpStatus(error)]).toEqual([true, 500]);
  });
});
