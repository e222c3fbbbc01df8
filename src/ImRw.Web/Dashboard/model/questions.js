// What each view needs from the tracker, as a function of the state. A question is null while it cannot or need not be asked.
/** @import { Api, Campaign, Options, Profile, Question, Reach, SeedSet, State, UserGain } from '../types.js' */
import { keyFor, mayAsk, subjectIn } from './asking.js';
import { faultOf, place, withChanges } from './options.js';
import { outcomesQuestion, reportQuestion } from './outcome-questions.js';
import { answerTo, campaignOf, seedsOnlyIn, settled } from './state.js';
import { Refusal } from './wording.js';

export const REACH_PAGE = 100;
export const MATCHES = 25;

/** The reach is fetched in one piece of at least so many users, so that its pages are all from one state of the network. */
const REACH_DEPTH = 1000;
const CURVE_POINTS = 6;
const TYPING_MS = 250;
const FOLLOW_MS = 2000;
const MOVERS_MS = 5000;

/**
 * A campaign's next wave under other options. A what-if may not name a pinned user who has yet to arrive, so those are left out.
 * @type {(api: Api, campaign: Campaign, options: Options, signal: AbortSignal) => Promise<SeedSet>}
 */
async function select(api, { name }, options, signal) {
  const fault = faultOf(options);
  if (fault) throw new Refusal(400, fault);
  const pinned = await api.profilesOf(options.include, signal);
  const include = pinned.filter(({ known }) => known).map(({ user }) => user);
  const absent = pinned.length - include.length;
  const set = await api.post('/v1/select', { ...options, include, minImprovement: 0, outcomesOf: name }, signal);
  return absent ? { ...set, warnings: [`Pinned but left out, as not in the network: ${absent} of them.`, ...set.warnings] } : set;
}

/** The user whom the view explains. Among the seeds, that is the first until another is chosen. */
export const chosenUser = (/** @type {State} */ state) =>
  state.address.user || (state.address.view === 'seeds' && settled(state)?.set.seeds[0]?.user) || '';

/** @typedef {{ before: SeedSet, after: SeedSet, leaving: string[], entering: string[] }} PinEffect */
/** @typedef {{ profile: Profile, gain?: UserGain, pin?: PinEffect, pinFault?: string }} Standing */

/** @type {(state: State) => Question<Standing> | null} */
export function standingQuestion(state) {
  const subject = subjectIn(state, 'seeds', 'users');
  const user = chosenUser(state);
  if (!subject || !user) return null;
  const { campaign, set: before } = subject;
  return {
    slot: 'standing',
    key: keyFor(campaign, user),
    stamp: before.sequence,
    restMs: FOLLOW_MS,
    async ask(api, signal) {
      const [profile] = await api.profilesOf([user], signal);
      if (!profile.known || !profile.eligible) return { profile };
      const gain = await api.get('/v1/gain', { user, campaign: campaign.name }, signal);
      if (gain.rank) return { profile, gain };
      const options = place(campaign.options, [user], 'include');
      if (faultOf(options)) return { profile, gain, pinFault: faultOf(options) };
      const after = await select(api, campaign, options, signal);
      if (!after.seeds.some((seed) => seed.user === user)) return { profile, gain, pinFault: 'they have an outcome in this campaign.' };
      const entering = seedsOnlyIn(after, before).filter((other) => other !== user);
      return { profile, gain, pin: { before, after, leaving: seedsOnlyIn(before, after), entering } };
    },
  };
}

/** @type {(state: State) => Question<SeedSet> | null} */
export function whatIfQuestion(state) {
  const campaign = subjectIn(state, 'seeds')?.campaign;
  const { whatIf } = state.address;
  if (!campaign || !whatIf) return null;
  return {
    slot: 'what-if',
    key: keyFor(campaign, whatIf),
    ask: (api, signal) => select(api, campaign, withChanges(campaign.options, whatIf), signal),
  };
}

/**
 * Under a budget, fewer seeds can be dearer ones, so each number of seeds needs a selection of its own.
 * @type {(state: State) => Question<{ seeds: number, influence: number }[]> | null}
 */
export function curveQuestion(state) {
  const subject = subjectIn(state, 'seeds');
  if (!subject?.campaign.options.budget || subject.set.seeds.length === 0) return null;
  const { campaign, set } = subject;
  const steps = Array.from({ length: CURVE_POINTS }, (_, step) => Math.ceil(((step + 1) * set.seeds.length) / CURVE_POINTS));
  const counts = [...new Set(steps.map((seeds) => Math.max(seeds, campaign.options.include.length)))].slice(0, -1);
  return {
    slot: 'curve',
    key: keyFor(campaign),
    async ask(api, signal) {
      const points = [];
      for (const k of counts)
        points.push({ seeds: k, influence: (await select(api, campaign, { ...campaign.options, k }, signal)).influence });
      return [...points, { seeds: set.seeds.length, influence: set.influence }];
    },
  };
}

/** @typedef {Reach & { moved: boolean }} ReachList `moved` is whether the network has changed since the shorter list that it replaces. */

/** @type {(api: Api, state: State, limit: number, signal?: AbortSignal, previous?: ReachList) => Promise<ReachList>} */
export async function askReach(api, { address }, limit, signal, previous) {
  const reach = await api.get('/v1/campaigns/{name}/reach', { name: address.campaign, segment: address.segment, limit }, signal);
  return { ...reach, moved: previous !== undefined && JSON.stringify(previous.offsets) !== JSON.stringify(reach.offsets) };
}

/** @type {(state: State) => Question<ReachList> | null} */
export function reachQuestion(state) {
  const subject = subjectIn(state, 'reach');
  if (!subject) return null;
  const { campaign } = subject;
  const depth = REACH_DEPTH * 2 ** Math.max(0, Math.ceil(Math.log2((state.address.page * REACH_PAGE) / REACH_DEPTH)));
  /** @type {Question<ReachList>} */
  const question = {
    slot: 'reach',
    key: keyFor(campaign, state.address.segment),
    ask: (api, signal, previous) => askReach(api, state, campaign.options.k + depth, signal, previous),
  };
  const held = answerTo(state, question);
  const enough = held?.value && (held.value.next == null || held.value.users.length >= campaign.options.k + depth);
  return { ...question, stamp: enough ? held.stamp : depth };
}

/**
 * @template {'graph' | 'baselines'} Part
 * @param {State} state
 * @param {string} view
 * @param {Part} part
 */
function partQuestion(state, view, part) {
  const campaign = subjectIn(state, view)?.campaign;
  if (!campaign) return null;
  const route = /** @type {`/v1/campaigns/{name}/${Part}`} */ (`/v1/campaigns/{name}/${part}`);
  /** @type {(api: Api, signal: AbortSignal) => ReturnType<typeof api.get<typeof route>>} */
  const ask = (api, signal) => api.get(route, { name: campaign.name }, signal);
  return { slot: part, key: keyFor(campaign), ask };
}

export const graphQuestion = (/** @type {State} */ state) => partQuestion(state, 'reach', 'graph');

export const baselinesQuestion = (/** @type {State} */ state) => partQuestion(state, 'compare', 'baselines');

/** The campaign beside the chosen one: that which the address names, or else the first. */
export const otherCampaign = (/** @type {State} */ { campaigns, address }) =>
  campaigns?.find(({ name }) => name !== address.campaign && (!address.other || name === address.other)) ?? null;

/** @typedef {{ options: Options, set: SeedSet, onEveryone: number | null }} Side */

/**
 * Influences on different audiences or categories, or beside outcomes, cannot be compared, so each side is also scored alone on everyone.
 * @type {(state: State) => Question<Side[]> | null}
 */
export function besideQuestion(state) {
  const campaign = state.address.view === 'compare' && settled(state)?.campaign;
  const other = otherCampaign(state);
  if (!campaign || !other || other.pending) return null;
  /** @type {(api: Api, campaign: Campaign, signal: AbortSignal) => Promise<Side>} */
  const sideOf = async (api, { name, options }, signal) => {
    const set = await api.get('/v1/campaigns/{name}/seeds', { name }, signal);
    if (!options.audience && !options.category && set.reached == null) return { options, set, onEveryone: set.influence };
    const seeds = set.seeds.map((seed) => seed.user);
    return { options, set, onEveryone: mayAsk(state) ? (await api.post('/v1/influence', { seeds }, signal)).influence : null };
  };
  return {
    slot: 'beside',
    key: keyFor(campaign, keyFor(other), mayAsk(state)),
    ask: (api, signal) => Promise.all([campaign, other].map((side) => sideOf(api, side, signal))),
  };
}

/** @type {(state: State) => Question<import('../types.js').SeedChange[]> | null} */
export function changesQuestion(state) {
  const campaign = campaignOf(state);
  if (state.address.view !== 'history' || !campaign || !state.status?.caughtUp) return null;
  return {
    slot: 'changes',
    key: campaign.name,
    stamp: state.feed?.recent[0]?.sequence,
    ask: (api, signal) => api.get('/v1/campaigns/{name}/changes', { name: campaign.name }, signal),
  };
}

export const spanOf = (/** @type {State} */ state) => state.address.over || '1h';

/** @type {(state: State) => Question<import('../types.js').Movers> | null} */
export function moversQuestion(state) {
  if (state.address.view !== 'history' || !mayAsk(state)) return null;
  const over = spanOf(state);
  const ask = (/** @type {Api} */ api, /** @type {AbortSignal} */ signal) => api.get('/v1/scores/movers', { over }, signal);
  return { slot: 'movers', key: over, stamp: state.status?.events, restMs: MOVERS_MS, ask };
}

/** @type {(state: State, slot: string, text: string) => Question<Profile[]> | null} */
export function searchQuestion(state, slot, text) {
  const q = text.trim();
  if (!q || !mayAsk(state) || q.includes('\n')) return null;
  return { slot, key: q, delayMs: TYPING_MS, ask: (api, signal) => api.get('/v1/users', { q, limit: MATCHES + 1 }, signal) };
}

export const foundQuestion = (/** @type {State} */ state) =>
  state.address.view === 'users' ? searchQuestion(state, 'found', state.address.search) : null;

/** @type {(api: Api, signal?: AbortSignal) => Promise<{ segments: string[], categories: string[] }>} */
export async function askFilters(api, signal) {
  const [segments, categories] = await Promise.all([api.get('/v1/segments', {}, signal), api.get('/v1/categories', {}, signal)]);
  return { segments: segments.map(({ segment }) => segment), categories: categories.map(({ category }) => category) };
}

/**
 * The segments and categories that fields suggest. Counting them passes over all users, so it waits until a field may need them.
 * @type {(state: State) => Question<Awaited<ReturnType<typeof askFilters>>> | null}
 */
export function filtersQuestion(state) {
  const needed = state.editor ? 'editor' : state.whatIfDraft ? 'what-if' : state.address.view === 'reach' ? 'reach' : '';
  return needed && mayAsk(state) ? { slot: 'filters', key: needed, ask: askFilters } : null;
}

/** @type {(state: State) => Question<any>[]} */
export const questionsOf = (state) =>
  [
    ...[standingQuestion, whatIfQuestion, curveQuestion, graphQuestion, reachQuestion, baselinesQuestion].map((question) =>
      question(state),
    ),
    ...[besideQuestion, changesQuestion, moversQuestion, foundQuestion, filtersQuestion, reportQuestion, outcomesQuestion].map((question) =>
      question(state),
    ),
    ...Object.entries(state.pickers).map(([picker, { text }]) => searchQuestion(state, picker, text)),
  ].filter((question) => question !== null);
