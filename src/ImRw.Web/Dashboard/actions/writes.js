// Writes campaigns one at a time, in the order of the user's actions, and takes each result in ahead of the next poll.
/** @import { CampaignInfo, Options } from '../types.js' */
/** @import { Means } from './actions.js' */
import { takeCampaigns } from '../model/state.js';
import { statusOf } from '../model/wording.js';

/** @param {Means} means */
export function createWrites({ store, api, pollNow }) {
  /** @type {Promise<unknown>} */
  let last = Promise.resolve();

  /** @type {(name: string, campaign: CampaignInfo | null) => void} */
  function note(name, campaign) {
    const others = store.get().campaigns?.filter((other) => other.name !== name);
    const written = takeCampaigns(null, campaign ? [campaign] : []);
    if (others) store.set({ campaigns: [...others, ...written].sort((one, other) => (one.name < other.name ? -1 : 1)) });
    pollNow();
  }

  return {
    /** @type {<Result>(work: () => Promise<Result>) => Promise<Result>} */
    inTurn(work) {
      const result = last.then(work);
      last = result.catch(() => {});
      return result;
    },

    /** @type {(name: string) => Promise<CampaignInfo | null>} */
    latest: (name) => api.get('/v1/campaigns/{name}', { name }).catch((error) => (statusOf(error) === 404 ? null : Promise.reject(error))),

    /** @type {(name: string, options: Options, version?: string | null) => Promise<CampaignInfo>} */
    async store(name, options, version) {
      const campaign = await api.store(name, options, version);
      note(name, campaign);
      return campaign;
    },

    /** @type {(name: string, version?: string | null) => Promise<void>} */
    async remove(name, version) {
      await api.remove(name, version);
      note(name, null);
    },
  };
}
