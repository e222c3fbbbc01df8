// The live seeds, their recent changes, and the cards beside them.
/** @import { Content, Page, Seed, SeedChange, SeedSet, State } from '../types.js' */
import { chosenUser } from '../model/questions.js';
import { feedOf, setOf, settled } from '../model/state.js';
import { clock, money, number } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { curveCard, influenceCard } from './charts.js';
import { button, card, cell, costCell, empty, gainCells, numberCell, table, warningList } from './parts/elements.js';
import { chooseButton, people, ruleButton, shortened } from './parts/people.js';
import { standing, standingRow } from './standing.js';
import { whatIfCard } from './what-if.js';

const ROWS_SHOWN = 200;
const NAMES_SHOWN = 3;
const NEW_FOR_MS = 8000;
const COLUMNS = 6;

/** @type {(page: Page, change: SeedChange) => Content} */
function changeLine(page, change) {
  const names = (/** @type {'entered' | 'left'} */ word) =>
    change[word].length > 0 &&
    h('span', { class: word }, ` ${word}: `, people(page, `${word}-${change.sequence}`, change[word], NAMES_SHOWN));
  return h('li', { key: change.sequence }, clock(change.computedAt), names('entered'), names('left'));
}

/** @type {(state: State, set: SeedSet) => Content} */
const provenance = (state, { sequence, computedAt, spend }) =>
  settled(state)
    ? `Set ${number(sequence)}, computed at ${clock(computedAt)}${spend ? `; spend ${money(spend)}` : ''}`
    : h('span', { class: 'outdated' }, 'These seeds are for the earlier options. New ones are being selected…');

/** @type {(page: Page, seeds: Seed[]) => Content} */
function seedTable(page, seeds) {
  const { state } = page;
  const [shown, more] = shortened(page, 'seeds', seeds, ROWS_SHOWN);
  const greatest = Math.max(...shown.map((seed) => seed.gain));
  const lately = feedOf(state)?.recent.filter(({ computedAt }) => state.now - Date.parse(computedAt) < NEW_FOR_MS) ?? [];
  const arrivals = new Set(lately.flatMap(({ entered }) => entered));
  const explained = chosenUser(state);
  const rows = shown.flatMap(({ user, gain, cost }, index) => {
    // Tab stops at the chosen row's actions only. At every row's, the way past the table would be three times as long.
    const tabIndex = user === explained ? 0 : -1;
    const row = h(
      'tr',
      { key: user },
      numberCell(index + 1),
      cell(chooseButton(page, user, null, user === explained), arrivals.has(user) && h('span', { class: 'new' }, 'new')),
      gainCells(gain, greatest),
      costCell(cost),
      h('td', { class: 'actions' }, ruleButton(page, user, 'include', { tabIndex }), ruleButton(page, user, 'exclude', { tabIndex })),
    );
    return state.narrow && user === state.address.user ? [row, standingRow(page, 'why', COLUMNS)] : [row];
  });
  return h(
    'div',
    { class: 'scroll' },
    table([['#', 'number'], 'User', ['Gain', 'number'], ['', 'share'], ['Cost', 'number'], ''], rows, 'seeds'),
    more,
  );
}

/** @param {Page} page */
function seedsCard(page) {
  const { state, act } = page;
  const set = setOf(state);
  const changes = (feedOf(state)?.recent ?? []).map((change) => changeLine(page, change));
  return card(
    'seeds',
    'Seeds',
    button('Download CSV', act.downloadSeeds, { id: 'download', off: !settled(state) }),
    h('p', { id: 'seeds-detail', class: 'detail' }, set && provenance(state, set)),
    warningList(set?.warnings ?? [], 'warnings'),
    h('ol', { id: 'changes', class: 'changes', 'aria-label': 'Recent changes' }, changes),
    set?.seeds.length ? seedTable(page, set.seeds) : empty(set ? 'There are no seeds, for the reason above.' : 'No seed set yet.'),
  );
}

/** @param {Page} page */
export function seedsView(page) {
  const { state } = page;
  const seeds = setOf(state)?.seeds ?? [];
  const [shown] = shortened(page, 'seeds', seeds, ROWS_SHOWN);
  const inTable = state.narrow && shown.some(({ user }) => user === state.address.user);
  const why = seeds.length || state.address.user ? standing(page) : empty('There is no seed to explain.');
  const isSeed = !state.address.user || seeds.some(({ user }) => user === state.address.user);
  const whyCard = card('why', isSeed ? 'Why this seed' : 'No longer a seed', null, h('div', { id: 'why' }, why));
  return [seedsCard(page), influenceCard(page), curveCard(page), !inTable && whyCard, whatIfCard(page)];
}
