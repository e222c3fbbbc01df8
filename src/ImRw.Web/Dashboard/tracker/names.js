// Seed sets hold only ids, so the profiles of whoever is on the screen are looked up, and again from time to time: a name may be erased.
/** @import { Api, Store } from '../types.js' */

const FRESH_MS = 5000;
const RETRY_MS = 1000;

/**
 * @param {Store} store
 * @param {Api} api
 * @returns {(shown: Set<string>) => Promise<void>} To be called after each drawing, with the users in it.
 */
export function keepNames(store, api) {
  let busy = false;
  let refreshedAt = 0;
  let failedAt = 0;

  return async (shown) => {
    const { profiles, status, link } = store.get();
    if (busy || link !== 'connected' || !status?.caughtUp || Date.now() - failedAt < RETRY_MS) return;
    const all = Date.now() - refreshedAt >= FRESH_MS;
    const due = [...shown].filter((user) => all || !profiles.has(user));
    if (due.length === 0) return;
    busy = true;
    try {
      const found = await api.profilesOf(due);
      const entries = found.map((profile) => /** @type {const} */ ([profile.user, profile]));
      if (all) refreshedAt = Date.now();
      if (store.get().link === 'connected') store.set({ profiles: new Map([...(all ? [] : profiles), ...entries]) });
    } catch {
      failedAt = Date.now();
    }
    busy = false;
  };
}
