// Who entered and left the seeds, and whose scores rose and fell.
/** @import { Content, Movers, Page, SeedChange } from '../types.js' */
import { SPANS } from '../model/address.js';
import { changesQuestion, moversQuestion, spanOf } from '../model/questions.js';
import { clock, number } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered } from './parts/answered.js';
import { card, cell, chooser, detail, empty, numberCell, table } from './parts/elements.js';
import { people, person } from './parts/people.js';

const NAMES_SHOWN = 12;

/** @type {(page: Page, change: SeedChange) => Content} */
function changeRow(page, change) {
  const { sequence, computedAt } = change;
  const day = new Date(computedAt).toLocaleDateString(undefined, { month: 'short', day: 'numeric' });
  const names = (/** @type {'entered' | 'left'} */ word) =>
    h('td', { class: word }, people(page, `${word}-${sequence}`, change[word], NAMES_SHOWN));
  return h('tr', { key: sequence }, cell(clock(computedAt), detail(`${day}, set ${number(sequence)}`)), names('entered'), names('left'));
}

/** @type {(page: Page, movers: Movers) => Content} */
function moverLists(page, { since, risen, fallen }) {
  /** @type {(mover: Movers['risen'][number]) => Content} */
  const row = ({ user, score, before, change }) =>
    h(
      'tr',
      { key: user },
      cell(person(page, user)),
      numberCell(number(score, 2)),
      numberCell(`${before == null ? 'at least ' : ''}${change > 0 ? '+' : '−'}${number(Math.abs(change), 2)}`),
    );
  /** @type {(title: string, movers: Movers['risen']) => Content} */
  const list = (title, movers) =>
    movers.length
      ? table([title, ['Score', 'number'], ['Change', 'number']], movers.map(row))
      : empty(`Nobody has ${title.toLowerCase()}.`);
  return [
    detail(`Since ${new Date(since).toLocaleString()}, which is the nearest that this worker remembers.`),
    list('Risen', risen),
    list('Fallen', fallen),
  ];
}

/** @param {Page} page */
function moversCard(page) {
  const { state, act } = page;
  const content = answered(page, moversQuestion(state), 'Working out the scores…', (movers) => moverLists(page, movers));
  return card(
    'movers',
    'Rising and falling',
    chooser('over', 'Over', spanOf(state), [...SPANS], (over) => act.choose({ over })),
    detail("A user's score is their influence on everyone as the only seed, whatever the campaign."),
    h('div', { id: 'movers' }, content),
  );
}

/** @param {Page} page */
export const historyView = (page) => [turnoverCard(page), moversCard(page)];

/** @param {Page} page */
function turnoverCard(page) {
  const question = changesQuestion(page.state);
  const show = (/** @type {SeedChange[]} */ changes) => {
    const rows = changes.map((change) => changeRow(page, change));
    return rows.length ? table(['When', 'Entered', 'Left'], rows) : empty('Nobody has entered or left yet.');
  };
  return card(
    'turnover',
    'Who entered and left',
    null,
    detail('The latest changes that this worker has seen, newest first.'),
    h('div', { id: 'turnover' }, question ? answered(page, question, 'Loading…', show) : empty('Waiting for the tracker to catch up…')),
  );
}
