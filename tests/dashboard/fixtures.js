/** @import { Campaign, Options, SeedSet, State } from '../../src/ImRw.Web/Dashboard/types.js' */
import { parseAddress } from '../../src/ImRw.Web/Dashboard/model/address.js';
import { usualOptions } from '../../src/ImRw.Web/Dashboard/model/options.js';
import { initialState } from '../../src/ImRw.Web/Dashboard/model/state.js';

const NETWORK = { users: 9, links: 9, items: 0, activities: 0 };

/** @type {(changes?: Partial<Options>) => Options} */
export const options = (changes) => ({ ...usualOptions(), ...changes });

/** @type {(changes?: Partial<Campaign>) => Campaign} */
export const campaign = (changes) => ({
  name: 'spring',
  options: options(),
  stored: true,
  version: 'v1',
  pending: false,
  sequence: 1,
  since: 1,
  warnings: [],
  ...changes,
});

/** @type {(sequence: number, ...users: string[]) => SeedSet} */
export const seedSet = (sequence, ...users) => ({
  schema: 1,
  campaign: 'spring',
  sequence,
  computedAt: '2026-01-01T00:00:00Z',
  k: 10,
  seeds: users.map((user) => ({ user, gain: 1.5, cost: 2 })),
  influence: 1.5 * users.length,
  standardError: 0,
  upperBound: 1.5 * users.length,
  spend: 2 * users.length,
  warnings: [],
  entered: users,
  left: [],
  network: NETWORK,
  work: { events: 0, walks: 0, walksResampled: 0, repairMs: 0, selectMs: 0 },
  offsets: [],
});

/**
 * A page that is live on the campaign "spring".
 * @type {(hash: string, changes?: Partial<State>, scopes?: string[]) => State}
 */
export const liveState = (hash, changes, scopes = ['read', 'query', 'manage']) => ({
  ...initialState(parseAddress(`campaign=spring&${hash}`)),
  link: 'connected',
  status: {
    health: 'healthy',
    caughtUp: true,
    leader: true,
    lag: 0,
    events: 0,
    network: NETWORK,
    troubles: [],
    scopes,
    walks: 0,
    members: [],
  },
  campaigns: [campaign()],
  feed: { campaign: 'spring', set: seedSet(1, 'ann', 'bob'), history: [], recent: [] },
  ...changes,
});
