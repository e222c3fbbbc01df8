// Two campaigns' options, figures and seeds, next to each other.
import { campaignPath, json } from './api.js';
import { byId, cell, clock, count, detail, element, empty, idText, money, number, row, scrolling, setChoices, setText, table } from './dom.js';
import { clear, fill } from './feedback.js';
import { person } from './people.js';
import { on, state } from './state.js';

const ROWS_SHOWN = 200;

const other = byId('other');
let asked = null;

async function sideOf({ name, options }, signal) {
  const set = await json(campaignPath(name, 'seeds'), { signal });
  return { name, options, set, users: set.seeds.map((seed) => seed.user) };
}

/** Influences on different audiences or categories cannot be compared, so each side is also scored on all. That may wait behind the baselines. */
function onEveryone({ options, set, users }, signal) {
  const narrowed = options.audience || options.category;
  const node = element('span', {}, narrowed ? '…' : number(set.influence, 1));
  if (narrowed) {
    json('v1/influence', { body: { seeds: users }, signal }).then(({ influence }) => setText(node, number(influence, 1)), () => setText(node, '–'));
  }
  return node;
}

async function compare(pair, signal) {
  const sides = await Promise.all(pair.map((campaign) => sideOf(campaign, signal)));
  const shared = new Set(sides[0].users).intersection(new Set(sides[1].users));
  const fact = (label, of) => row(element('th', { scope: 'row' }, label), ...sides.map((side) => cell(of(side))));
  const seedCell = (user) => (user === undefined ? cell() : element('td', { className: shared.has(user) ? 'shared' : 'own' }, person(user)));
  const length = Math.min(ROWS_SHOWN, Math.max(...sides.map(({ users }) => users.length)));
  const names = sides.map(({ name }) => name);
  return [
    table(['', ...names], [
      fact('Audience', ({ options }) => idText(options.audience ?? 'everyone')),
      ...(sides.some(({ options }) => options.category) ? [fact('Category', ({ options }) => idText(options.category ?? 'all'))] : []),
      fact('Reach in it', ({ set }) => number(set.influence, 1)),
      fact('Reach in all', (side) => onEveryone(side, signal)),
      fact('Seeds', ({ users, options }) => `${number(users.length)} of ${number(options.k)}`),
      fact('Spend', ({ set, options }) => `${money(set.spend ?? 0)}${options.budget ? ` of ${money(options.budget)}` : ''}`),
      fact('Cost a unit of reach', ({ set }) => (set.influence > 0 ? money((set.spend ?? 0) / set.influence) : '–')),
    ]),
    element('h3', {}, `${count(shared.size, 'seed')} in common`),
    detail(`Those in bold are in one campaign only. As of ${clock(Date.now())}.`),
    scrolling('The seeds of both campaigns', table(['Rank', ...names], Array.from({ length }, (_, index) => row(cell(index + 1), ...sides.map(({ users }) => seedCell(users[index])))))),
  ];
}

function show() {
  const { view, campaign, campaigns } = state;
  if (view !== 'compare' || !campaign) {
    asked = null;
    return;
  }
  setChoices(other, campaigns.filter((one) => one !== campaign).map(({ name }) => name));
  const pair = [campaign, campaigns.find(({ name }) => name === other.value)];
  other.parentElement.hidden = !pair[1];
  const question = JSON.stringify(pair.map((one) => [one?.name, one?.version, one?.pending]));
  if (asked === question) return;
  asked = question;
  if (!pair[1]) clear(byId('beside'), empty('There is only one campaign. Copy it and change an option, to see both here.'));
  else if (pair.some(({ pending }) => pending)) clear(byId('beside'), empty('Waiting for seeds to be selected…'));
  else fill(byId('beside'), (signal) => compare(pair, signal), 'Comparing…');
}

on('campaigns', show);
other.addEventListener('change', show);
byId('baselines-refresh').addEventListener('click', () => {
  asked = null;
  show();
});
