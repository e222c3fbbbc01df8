// Asks for the worker's status and campaigns each second, and keeps the chosen campaign's stream open.
/** @import { Api, Feed, Store } from '../types.js' */
import { campaignOf, feedOf, nothingKnown, takeCampaigns, takeRate, takeSet } from '../model/state.js';
import { statusOf } from '../model/wording.js';

const POLL_MS = 1000;
const POLL_TIMEOUT_MS = 5000;
const RECONNECT_MS = 1000;

/**
 * @param {Store} store
 * @param {Api} api
 * @returns {() => void} Drops the poll that is under way, whose answer a write or a new token has outdated, and polls at once.
 */
export function keepPolling(store, api) {
  let latest = new AbortController();
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  /** @param {unknown} error */
  function showFailure(error) {
    const { token, link } = store.get();
    if (statusOf(error) === 401) {
      const fault = token.held && link !== 'locked' ? 'That token is not accepted.' : token.fault;
      store.set({ ...nothingKnown(), link: 'locked', token: { ...token, fault } });
    } else {
      store.set({ link: 'disconnected', rates: [], linkFault: statusOf(error) === 403 && error instanceof Error ? error.message : '' });
    }
  }

  async function poll() {
    clearTimeout(timer);
    latest.abort();
    const own = (latest = new AbortController());
    const signal = AbortSignal.any([own.signal, AbortSignal.timeout(POLL_TIMEOUT_MS)]);
    try {
      const status = await api.get('/v1/status', {}, signal);
      store.set({ link: 'connected', status, rates: takeRate(store.get(), status, performance.now()), now: Date.now() });
      const listed = await api.get('/v1/campaigns', {}, signal).catch((error) => (statusOf(error) === 503 ? null : Promise.reject(error)));
      if (listed) store.set({ campaigns: takeCampaigns(store.get().campaigns, listed) });
    } catch (error) {
      if (!own.signal.aborted) showFailure(error);
    }
    if (!own.signal.aborted) timer = setTimeout(poll, POLL_MS);
  }

  poll();
  return poll;
}

/**
 * @param {Store} store
 * @param {Api} api
 * @param {() => void} pollNow
 */
export function keepFollowing(store, api, pollNow) {
  /** @type {{ name: string, ending: AbortController } | null} */
  let stream = null;

  /** @type {(name: string, signal: AbortSignal) => Promise<void>} */
  async function follow(name, signal) {
    /** @type {() => Feed} */
    const feed = () => feedOf(store.get()) ?? { campaign: name, set: null, history: [], recent: [] };
    const history = await api.get('/v1/campaigns/{name}/history', { name }, signal);
    signal.throwIfAborted();
    store.set({ feed: { ...feed(), history } });
    for await (const set of api.follow(name, signal)) {
      signal.throwIfAborted();
      store.set({ feed: takeSet(feed(), set) });

      // Only the list of campaigns says whether this set is for the new options.
      if (campaignOf(store.get())?.pending) pollNow();
    }
  }

  /** @param {string} name */
  async function keepOpen(name) {
    const own = (stream = { name, ending: new AbortController() });
    while (stream === own) {
      // Whatever ended the stream, the next poll tells of it.
      await follow(name, own.ending.signal).catch(() => {});
      await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
    }
  }

  store.subscribe(() => {
    const state = store.get();
    const name = state.link === 'connected' ? campaignOf(state)?.name : undefined;
    if (state.feed && !feedOf(state)) store.set({ feed: null });
    if (stream?.name === name) return;
    stream?.ending.abort();
    stream = null;
    if (name) keepOpen(name);
  });
}
