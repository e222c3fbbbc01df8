// Talks to the tracker. Addresses are relative, so that the page works under any prefix.
/** @import { AnswerOf, BodyOf, CampaignInfo, Options, Profile, Route, SeedSet } from '../types.js' */
import { Refusal } from '../model/wording.js';

/** A question may wait for others, and for the rest that the tracker takes after each. */
const PATIENCE_MS = 120_000;
const IDS_A_REQUEST = 500;

/** @typedef {Record<string, string | number>} Parameters The campaign's `name` goes into the path, and the others into the query. */

/** @type {(route: string, parameters: Parameters) => string} */
function pathOf(route, { name = '', ...query }) {
  const given = Object.entries(query).flatMap(([key, value]) => (value === '' ? [] : [[key, String(value)]]));
  return route.slice(1).replace('{name}', encodeURIComponent(name)) + (given.length ? `?${new URLSearchParams(given)}` : '');
}

/** @type {(version: string | null | undefined) => Record<string, string>} */
const unchangedSince = (version) => (version ? { 'If-Match': `"${version}"` } : { 'If-None-Match': '*' });

/** @type {(signal?: AbortSignal) => AbortSignal} */
const patiently = (signal) => AbortSignal.any([AbortSignal.timeout(PATIENCE_MS), ...(signal ? [signal] : [])]);

/** @param {() => string | null} token */
export function createApi(token) {
  /** @type {(method: string, path: string, signal: AbortSignal, body?: unknown, conditions?: HeadersInit) => Promise<Response>} */
  async function send(method, path, signal, body, conditions) {
    const headers = new Headers(conditions);
    if (token()) headers.set('Authorization', `Bearer ${token()}`);
    if (body) headers.set('Content-Type', body instanceof Blob ? 'text/csv' : 'application/json');
    const response = await fetch(path, { method, headers, signal, body: body instanceof Blob ? body : JSON.stringify(body) });
    if (response.ok) return response;
    const problem = await response.json().catch(() => ({}));
    throw new Refusal(response.status, problem.detail ?? `The tracker answered with the error ${response.status}.`);
  }

  /** @type {<Path extends Route<'get'>>(route: Path, parameters: Parameters, signal?: AbortSignal) => Promise<AnswerOf<Path, 'get'>>} */
  const get = async (route, parameters, signal) => (await send('GET', pathOf(route, parameters), patiently(signal))).json();

  /** @type {<To extends Route<'post'>>(route: To, body: BodyOf<To, 'post'>, signal?: AbortSignal) => Promise<AnswerOf<To, 'post'>>} */
  const post = async (route, body, signal) => (await send('POST', pathOf(route, {}), patiently(signal), body)).json();

  return {
    get,
    post,

    /** @type {(users: string[], signal?: AbortSignal) => Promise<Profile[]>} */
    async profilesOf(users, signal) {
      const profiles = [];
      for (let start = 0; start < users.length; start += IDS_A_REQUEST) {
        profiles.push(...(await post('/v1/profiles', { users: users.slice(start, start + IDS_A_REQUEST) }, signal)));
      }
      return profiles;
    },

    /**
     * Each write names the version that it started from, so nobody's change is lost. With no version, it creates the campaign.
     * @type {(name: string, options: Options, version?: string | null) => Promise<CampaignInfo>}
     */
    store: async (name, options, version) =>
      (await send('PUT', pathOf('/v1/campaigns/{name}', { name }), patiently(), options, unchangedSince(version))).json(),

    /** @type {(name: string, version?: string | null) => Promise<unknown>} */
    remove: (name, version) => send('DELETE', pathOf('/v1/campaigns/{name}', { name }), patiently(), undefined, unchangedSince(version)),

    /**
     * @param {string} name
     * @param {BodyOf<'/v1/campaigns/{name}/waves', 'post'>} wave
     * @returns {Promise<AnswerOf<'/v1/campaigns/{name}/waves', 'post'>>}
     */
    invite: async (name, wave) => (await send('POST', pathOf('/v1/campaigns/{name}/waves', { name }), patiently(), wave)).json(),

    /**
     * @param {string} name
     * @param {BodyOf<'/v1/campaigns/{name}/outcomes', 'post'> | Blob} outcomes A file goes as it is, and the tracker reads it.
     * @returns {Promise<AnswerOf<'/v1/campaigns/{name}/outcomes', 'post'>>}
     */
    record: async (name, outcomes) => (await send('POST', pathOf('/v1/campaigns/{name}/outcomes', { name }), patiently(), outcomes)).json(),

    /**
     * Gives each seed set, until the stream ends. It is read with fetch, because EventSource cannot send a token.
     * @param {string} name
     * @param {AbortSignal} signal
     * @returns {AsyncGenerator<SeedSet>}
     */
    async *follow(name, signal) {
      const { body } = await send('GET', pathOf('/v1/campaigns/{name}/stream', { name }), signal);
      if (!body) return;
      const reader = body.pipeThrough(new TextDecoderStream()).getReader();
      let rest = '';
      for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
        const events = (rest + chunk.value).split('\n\n');
        rest = events.pop() ?? '';
        yield* events
          .filter((event) => event.startsWith('id:'))
          .map((event) => JSON.parse(event.slice(event.indexOf('data:') + 'data:'.length)));
      }
    },
  };
}
