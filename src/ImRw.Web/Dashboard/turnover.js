// Who entered and left the seeds, and when.
import { campaignPath, json } from './api.js';
import { byId, cell, clock, detail, element, empty, number, row, table } from './dom.js';
import { fill } from './feedback.js';
import { people } from './people.js';
import { on, state, whenShown } from './state.js';

const NAMES_SHOWN = 12;

let seeds = null;

async function changes(signal) {
  const all = await json(campaignPath(state.campaign.name, 'changes'), { signal });
  const names = (className, users) => element('td', { className }, ...people(users, NAMES_SHOWN));
  const day = (time) => new Date(time).toLocaleDateString(undefined, { month: 'short', day: 'numeric' });
  return [all.length === 0 ? empty('Nobody has entered or left yet.') : table(['When', 'Entered', 'Left'], all.map(({ sequence, computedAt, entered, left }) =>
    row(cell(clock(computedAt), detail(`${day(computedAt)}, set ${number(sequence)}`)), names('entered', entered), names('left', left))))];
}

whenShown('history', () => fill(byId('turnover'), changes, 'Loading…'));
on('set', () => {
  const before = seeds;
  seeds = JSON.stringify(state.set?.seeds.map((seed) => seed.user).sort());
  if (state.view === 'history' && state.set && seeds !== before) fill(byId('turnover'), changes);
});
