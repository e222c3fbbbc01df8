// Who entered and left the seeds, and when.
/** @import { Content, Page, SeedChange } from '../types.js' */
import { changesQuestion } from '../model/questions.js';
import { clock, number } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered } from './parts/answered.js';
import { card, cell, detail, empty, table } from './parts/elements.js';
import { people } from './parts/people.js';

const NAMES_SHOWN = 12;

/** @type {(page: Page, change: SeedChange) => Content} */
function changeRow(page, change) {
  const { sequence, computedAt } = change;
  const day = new Date(computedAt).toLocaleDateString(undefined, { month: 'short', day: 'numeric' });
  const names = (/** @type {'entered' | 'left'} */ word) =>
    h('td', { class: word }, people(page, `${word}-${sequence}`, change[word], NAMES_SHOWN));
  return h('tr', { key: sequence }, cell(clock(computedAt), detail(`${day}, set ${number(sequence)}`)), names('entered'), names('left'));
}

/** @param {Page} page */
export function historyView(page) {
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
