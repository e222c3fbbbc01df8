// What the state says, and how it takes in what the tracker sends.
/** @import { Address, Answer, Campaign, CampaignInfo, Feed, Question, SeedSet, State, Status } from '../types.js' */

const HISTORY_POINTS = 600;
const RECENT_CHANGES = 3;
const RATE_SAMPLES = 5;

/** All that came from the tracker, as it is before connecting and after signing out. */
export const nothingKnown = () => ({ status: null, rates: [], campaigns: null, feed: null, answers: {}, profiles: new Map() });

/**
 * @param {Address} address
 * @returns {State}
 */
export const initialState = (address) => ({
  ...nothingKnown(),
  address,
  theme: 'light',
  narrow: false,
  now: 0,
  token: { held: false, asking: false, fault: '' },
  link: 'connecting',
  linkFault: '',
  whatIfDraft: null,
  pickers: {},
  editor: null,
  deleting: null,
  inviting: null,
  recorded: 0,
  toast: null,
});

/** @type {(state: State, scope: 'query' | 'manage') => boolean} */
export const may = (state, scope) => state.status?.scopes.includes(scope) ?? false;

/** The campaign that the address names. No other ever stands in for it. */
export const campaignOf = (/** @type {State} */ state) => state.campaigns?.find(({ name }) => name === state.address.campaign) ?? null;

export const feedOf = (/** @type {State} */ state) =>
  campaignOf(state) && state.feed?.campaign === state.address.campaign ? state.feed : null;

export const setOf = (/** @type {State} */ state) => feedOf(state)?.set ?? null;

/** The campaign and its set, if that set was selected for the options that the campaign now has. */
export function settled(/** @type {State} */ state) {
  const campaign = campaignOf(state);
  const set = setOf(state);
  return campaign && set && !campaign.pending && set.sequence >= campaign.since ? { campaign, set } : null;
}

/**
 * @template Value
 * @param {State} state
 * @param {Question<Value> | null} question
 */
export function answerTo(state, question) {
  const answer = question && state.answers[question.slot];
  return answer && answer.key === question.key ? /** @type {Answer<Value>} */ (answer) : null;
}

/** @type {(before: Campaign[] | null, listed: CampaignInfo[]) => Campaign[]} */
export const takeCampaigns = (before, listed) =>
  listed.map((campaign) => {
    const known = before?.find(({ name, version, pending }) => name === campaign.name && version === campaign.version && !pending);
    return { ...campaign, since: Math.min(known?.since ?? Infinity, campaign.sequence ?? Infinity) };
  });

/** @type {(state: State, status: Status, at: number) => State['rates']} */
export const takeRate = ({ rates }, { events }, at) => [
  ...rates.filter((rate) => rate.events <= events).slice(1 - RATE_SAMPLES),
  { at, events },
];

/** @type {(one: SeedSet, other: SeedSet) => string[]} */
export function seedsOnlyIn(one, other) {
  const others = new Set(other.seeds.map((seed) => seed.user));
  return one.seeds.map((seed) => seed.user).filter((user) => !others.has(user));
}

/**
 * Changes are found against the set last shown, since a slow connection may have skipped some.
 * @type {(feed: Feed, set: SeedSet) => Feed}
 */
export function takeSet(feed, set) {
  const { sequence, computedAt, influence } = set;
  const before = feed.set;
  const own = set.entered.length < set.seeds.length ? set : { entered: [], left: [] };
  const { entered, left } = before ? { entered: seedsOnlyIn(set, before), left: seedsOnlyIn(before, set) } : own;
  const change = entered.length + left.length > 0 ? [{ sequence, computedAt, entered, left }] : [];
  const earlier = feed.history.filter((point) => point.sequence < sequence).slice(1 - HISTORY_POINTS);
  return {
    ...feed,
    set,
    history: [...earlier, { sequence, computedAt, influence }],
    recent: [...change, ...feed.recent].slice(0, RECENT_CHANGES),
  };
}
