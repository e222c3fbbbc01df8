// The seeds beside what simpler methods would pick, and beside another campaign's.
/** @import { Answer, Baselines, Content, Page } from '../types.js' */
/** @import { Side } from '../model/questions.js' */
import { baselinesQuestion, besideQuestion, otherCampaign } from '../model/questions.js';
import { count, money, number, percent, quoted } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered, asOf } from './parts/answered.js';
import { barCell, card, cell, chooser, detail, empty, isolated, numberCell, scrolling, table } from './parts/elements.js';
import { person, shortened } from './parts/people.js';

/** @type {Readonly<Record<string, string>>} */
const METHODS = { followers: 'Most followed', pagerank: 'Top by PageRank', random: 'Random' };
const LEVEL = 0.0005;
const ROWS_SHOWN = 200;

const refresh = (/** @type {Page} */ { state, act }) => act.refresh(baselinesQuestion(state), besideQuestion(state));

/** @type {(ours: number, best: number) => Content} */
function verdict(ours, best) {
  const lead = ours / best - 1;
  if (best === 0) return 'The simpler picks reach nobody.';
  if (Math.abs(lead) < LEVEL) return 'These seeds reach as many as the best simpler pick.';
  return [
    'These seeds reach ',
    h('strong', null, `${percent(Math.abs(lead))} ${lead > 0 ? 'more' : 'fewer'}`),
    ' than the best simpler pick.',
  ];
}

/** @type {(page: Page, ours: Baselines, answer: Answer<Baselines>) => Content} */
function baselines(page, ours, answer) {
  const mark = asOf(page, { ...answer, sequence: ours.sequence ?? answer.sequence }, () => refresh(page));
  if (ours.seeds.length === 0) return [empty('There are no seeds to compare.'), mark];
  const best = Math.max(...ours.baselines.map(({ influence }) => influence));
  /** @type {(label: string, pick: { seeds: string[], influence: number, spend: number }, toMatch: Content) => Content} */
  const row = (label, pick, toMatch) =>
    h(
      'tr',
      { class: pick === ours ? 'ours' : undefined },
      cell(label, detail(`${count(pick.seeds.length, 'seed')}, cost ${money(pick.spend)}`)),
      numberCell(number(pick.influence, 1)),
      barCell(pick.influence, Math.max(ours.influence, best)),
      numberCell(toMatch),
    );
  const others = ours.baselines.map((pick) => {
    const toMatch =
      pick.seedsToMatch == null ? 'never' : [count(pick.seedsToMatch, 'seed'), detail(`cost ${money(pick.spendToMatch ?? 0)}`)];
    return row(METHODS[pick.method] ?? pick.method, pick, toMatch);
  });
  return [
    h('p', { class: 'verdict' }, verdict(ours.influence, best)),
    table(['Pick', ['Reach', 'number'], ['', 'share'], ['To match', 'number']], [row('These seeds', ours, null), others]),
    ours.standardError != null && detail(`These figures are from simulated cascades, each to about ± ${number(ours.standardError, 1)}.`),
    detail(
      "Each pick keeps to this campaign's options. To match these seeds, it goes on down its ranking past their number and the budget.",
    ),
    mark,
  ];
}

/** @param {Side[]} sides */
function facts(sides) {
  /** @type {(label: string, of: (side: Side) => Content) => Content} */
  const fact = (label, of) =>
    h(
      'tr',
      null,
      h('th', { scope: 'row' }, label),
      sides.map(of).map((content) => cell(content)),
    );
  return table(
    ['', ...sides.map(({ set }) => set.campaign)],
    [
      fact('Audience', ({ options }) => isolated(options.audience ?? 'everyone')),
      sides.some(({ options }) => options.category) && fact('Category', ({ options }) => isolated(options.category ?? 'all')),
      fact('Reach in it', ({ set }) => number(set.influence, 1)),
      fact('Reach in all', ({ onEveryone }) => (onEveryone === null ? '–' : number(onEveryone, 1))),
      fact('Seeds', ({ set, options }) => `${number(set.seeds.length)} of ${number(options.k)}`),
      fact(
        'Spend',
        ({ set, options }) => `${money(set.spend)}${options.budget ? ` of ${money(options.budget - (set.committed ?? 0))}` : ''}`,
      ),
      fact('Cost a unit of reach', ({ set }) => (set.influence > 0 ? money(set.spend / set.influence) : '–')),
    ],
  );
}

/** @type {(page: Page, sides: Side[], answer: Answer<Side[]>) => Content} */
function sideBySide(page, sides, answer) {
  const lists = sides.map(({ set }) => set.seeds.map((seed) => seed.user));
  const first = new Set(lists[0]);
  const shared = new Set(lists[1].filter((user) => first.has(user)));
  const [ranks, more] = shortened(page, 'beside', [...Array(Math.max(lists[0].length, lists[1].length)).keys()], ROWS_SHOWN);
  const seedCell = (/** @type {string | undefined} */ user) =>
    user ? h('td', { class: shared.has(user) ? 'shared' : 'own' }, person(page, user)) : cell();
  const rows = ranks.map((rank) => h('tr', null, cell(rank + 1), seedCell(lists[0][rank]), seedCell(lists[1][rank])));
  const otherIsNewer = (otherCampaign(page.state)?.sequence ?? 0) > sides[1].set.sequence;
  return [
    facts(sides),
    h('h3', null, `${count(shared.size, 'seed')} in common`),
    detail('Those in bold are in one campaign only.'),
    scrolling('The seeds of both campaigns', table(['Rank', ...sides.map(({ set }) => set.campaign)], rows), more),
    asOf(page, { ...answer, sequence: sides[0].set.sequence }, () => refresh(page), otherIsNewer),
  ];
}

/** @param {Page} page */
function besideCard(page) {
  const { state, act } = page;
  const names = (state.campaigns ?? []).map(({ name }) => name).filter((name) => name !== state.address.campaign);
  const other = otherCampaign(state)?.name ?? state.address.other;
  const question = besideQuestion(state);
  const waiting = names.includes(other) ? 'Waiting for seeds to be selected…' : `There is no other campaign ${quoted(other)}.`;
  const reason = other ? waiting : 'There is only one campaign. Copy it and change an option, to see both here.';
  const content = question ? answered(page, question, 'Comparing…', (sides, answer) => sideBySide(page, sides, answer)) : empty(reason);
  const tools = other && chooser('other', 'With', other, names, (name) => act.choose({ other: name }));
  return card('beside', 'Side by side', tools, h('div', { id: 'beside' }, content));
}

/** @param {Page} page */
export function compareView(page) {
  const content = answered(page, baselinesQuestion(page.state), 'Working out the baselines…', (ours, answer) =>
    baselines(page, ours, answer),
  );
  return [card('baselines', 'Against simpler picks', null, h('div', { id: 'baselines' }, content)), besideCard(page)];
}
