// The row of figures: the campaign's influence and spend, and the worker's own.
/** @import { Content, Page, SeedSet, State } from '../types.js' */
import { setOf, settled } from '../model/state.js';
import { money, number } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { bar } from './parts/elements.js';

const EARLIER = 'For the earlier options';

/** @type {(id: string, title: string, value: string, note: Content) => Content} */
const figure = (id, title, value, note) =>
  h('div', null, h('dt', null, title), h('dd', { id }, value), h('dd', { id: `${id}-detail`, class: 'detail' }, note));

/** @type {(set: SeedSet | null, current: boolean) => Content} */
function influence(set, current) {
  if (!set) return figure('influence', 'Influence', '–', '');
  const note = `${set.standardError ? `± ${number(set.standardError, 1)}` : 'Exact'}; no seeds beat ${number(set.upperBound, 1)}`;
  if (set.reached == null) return figure('influence', 'Influence', number(set.influence, 1), current ? note : EARLIER);
  return figure(
    'influence',
    'The next wave adds',
    number(set.influence, 1),
    current ? `${note}, and ${number(set.reached, 1)} is reached already` : EARLIER,
  );
}

/** @type {(set: SeedSet | null, current: boolean, budget?: number | null) => Content} */
function spend(set, current, budget) {
  if (!set) return figure('spend', 'Spend', '–', '');
  const total = set.spend + (set.committed ?? 0);
  const title = set.committed == null ? 'Spend' : 'Spend with the next wave';
  const soFar = set.committed == null ? '' : `; ${money(set.committed)} spent so far`;
  if (!budget) return figure('spend', title, money(total), current ? `No budget${soFar}` : EARLIER);

  // Costs that are typed as decimals add up to a hair beside the budget that they meet.
  const left = Number((budget - total).toFixed(9));
  const note = left < 0 ? `${money(-left)} over the budget` : `${money(Math.abs(left))} left`;
  return figure('spend', title, `${money(total)} of ${money(budget)}`, [h('div', { class: 'meter' }, bar(total, budget)), note + soFar]);
}

function rateOf(/** @type {State} */ { rates }) {
  const [first, last] = [rates[0], rates[rates.length - 1]];
  return rates.length > 1 ? number((1000 * (last.events - first.events)) / (last.at - first.at)) : '–';
}

export function figures(/** @type {Page} */ { state }) {
  if (!state.status) return null;
  const { network, events, lag, leader } = state.status;
  const campaign = settled(state)?.campaign;
  return h(
    'dl',
    { class: 'figures' },
    influence(setOf(state), Boolean(campaign)),
    spend(setOf(state), Boolean(campaign), campaign?.options.budget),
    figure(
      'users',
      'Network',
      `${number(network.users)} users`,
      `${number(network.links)} links, ${number(network.activities)} activities`,
    ),
    figure('rate', 'Events a second', rateOf(state), `${number(events)} since this worker started`),
    figure('lag', 'Lag', state.link === 'connected' ? number(lag) : '–', `records waiting for this ${leader ? 'leader' : 'standby'}`),
  );
}
