// Drives a worker through a client whose types are generated from docs/openapi.json, so that `tsc` holds each call and answer to that file.
// OpenApiTests runs it with the worker's address and a token.
/** @import { paths } from 'openapi' */
import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import createClient from 'openapi-fetch';

const [baseUrl, token] = process.argv.slice(2);
const deadline = Date.now() + 60_000;

/** @type {import('openapi-fetch').Client<paths>} */
const api = createClient({ baseUrl, headers: { Authorization: `Bearer ${token}` } });
const path = { name: 'spring' };

assert.match((await api.GET('/health/ready', { parseAs: 'text' })).data ?? '', /^Healthy/);
assert.equal((await api.GET('/v1/status', { headers: { Authorization: null } })).error?.status, 401);

const sent = await api.POST('/v1/events', { body: ['ann', 'bob', 'cy'].map((from) => ({ type: 'link', from, to: 'star' })) });
assert.equal(sent.data?.accepted, 3);
assert.match((await api.POST('/v1/events', { body: [{ type: 'link', from: 'ann' }] })).error?.detail ?? '', /event 1/);

const create = () => api.PUT('/v1/campaigns/{name}', { params: { path, header: { 'If-None-Match': '*' } }, body: { k: 1 } });
const version = (await create()).response.headers.get('ETag') ?? '';
assert.equal((await create()).error?.status, 412);

const latest = () => api.GET('/v1/campaigns/{name}/seeds', { params: { path } });
const isCurrent = (/** @type {Awaited<ReturnType<typeof latest>>} */ { data }) => typeof data === 'object' && data.network.links === 3;
while (!isCurrent(await latest())) {
  assert.ok(Date.now() < deadline, 'No seed set came.');
  await pause(50);
}
const seeds = await latest();
assert.equal(typeof seeds.data === 'object' && seeds.data.seeds[0].user, 'star');
const header = { 'If-None-Match': seeds.response.headers.get('ETag') ?? '' };
assert.equal((await api.GET('/v1/campaigns/{name}/seeds', { params: { path, header } })).response.status, 304);

const scores = await api.GET('/v1/scores', { params: { query: { format: 'csv', limit: 1 } }, parseAs: 'text' });
assert.match(scores.data ?? '', /^user,score,rank\r\nstar,[\d.]+,1\r\n$/);

const wave = await api.POST('/v1/campaigns/{name}/waves', { params: { path }, body: { users: ['star'] } });
assert.equal(typeof wave.data === 'object' && wave.data.number, 1);
assert.equal((await api.DELETE('/v1/campaigns/{name}', { params: { path, header: { 'If-Match': version } } })).response.status, 204);
