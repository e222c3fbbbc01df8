// The table of seeds, the recent changes, and the explanation of the chosen seed.
import { campaignPath, download } from './api.js';
import { button, byId, cell, clock, costCell, element, empty, gainCells, money, number, numberCell, row, setText, warningItems } from './dom.js';
import { explanationOf } from './explanation.js';
import { clear, fill, toastFailure } from './feedback.js';
import { people, person } from './people.js';
import { ruleCell } from './rules.js';
import { on, state } from './state.js';

const CHANGES_SHOWN = 3;
const NAMES_SHOWN = 3;
const NEW_FOR_MS = 8000;
const ROWS_AT_A_TIME = 200;

const body = byId('seeds').tBodies[0];
const enteredAt = new Map();
let shown = null;
let chosen = null;
let mostRows = ROWS_AT_A_TIME;

function showSeeds() {
  const { set } = state;
  const follows = set && shown?.campaign === set.campaign;
  const seeds = set?.seeds ?? [];
  if (!follows) {
    enteredAt.clear();
    mostRows = ROWS_AT_A_TIME;
    byId('changes').replaceChildren();
  }
  if (set && (follows ? shown.sequence !== set.sequence : set.entered.length < seeds.length)) noteChanges(set, follows);
  shown = set;

  byId('seeds').hidden = seeds.length === 0;
  byId('seeds-empty').hidden = seeds.length > 0;
  byId('seeds-empty').textContent = set ? 'Nobody can be picked.' : 'No seed set yet.';
  byId('download').disabled = !set;
  showDetail();

  // Left alone while they stay the same, so that a screen reader does not repeat them with each set.
  if (byId('warnings').textContent !== (set?.warnings ?? []).join('')) byId('warnings').replaceChildren(...warningItems(set));
  drawRows(seeds);
  if (!follows || !seeds.some(({ user }) => user === chosen)) explain(seeds[0]?.user);
}

function showDetail() {
  const { set, campaign } = state;
  setText(byId('seeds-detail'), !set ? ''
    : campaign?.pending ? 'These seeds are for the earlier options. New ones are being selected…'
    : `Set ${number(set.sequence)}, computed at ${clock(set.computedAt)}${set.spend ? `; spend ${money(set.spend)}` : ''}`);
}

/** Compares with the set last shown, since a slow connection may have skipped some. */
function noteChanges(set, follows) {
  const onlyIn = (one, other) => {
    const others = new Set(other.seeds.map((seed) => seed.user));
    return one.seeds.map((seed) => seed.user).filter((user) => !others.has(user));
  };
  const entered = follows ? onlyIn(set, shown) : set.entered;
  const left = follows ? onlyIn(shown, set) : set.left;
  entered.forEach((user) => enteredAt.set(user, Date.now()));
  left.forEach((user) => enteredAt.delete(user));
  if (entered.length + left.length === 0) return;

  const names = (word, users) => (users.length ? element('span', { className: word }, ` ${word}: `, ...people(users, NAMES_SHOWN)) : '');
  const list = byId('changes');
  list.replaceChildren(element('li', {}, clock(set.computedAt), names('entered', entered), names('left', left)), ...[...list.children].slice(0, CHANGES_SHOWN - 1));
}

const newRow = (user) => Object.assign(
  row(numberCell(''), cell(button(person(user), () => explain(user), { className: 'link choose' }), element('span', { className: 'new' })), ruleCell(user)),
  { user },
);

/** Keeps each user's row and buttons from one set to the next, so that a click or the keyboard's focus survives an update. */
function drawRows(all) {
  const seeds = all.slice(0, mostRows);
  const focused = body.contains(document.activeElement) ? document.activeElement : null;
  const place = focused?.closest('tr').sectionRowIndex;
  const old = new Map([...body.rows].map((line) => [line.user, line]));
  const greatest = Math.max(0, ...seeds.map((seed) => seed.gain));
  seeds.forEach(({ user, gain, cost }, index) => {
    const line = old.get(user) ?? newRow(user);
    line.cells[0].textContent = index + 1;
    line.querySelector('.new').textContent = Date.now() - enteredAt.get(user) < NEW_FOR_MS ? 'new' : '';
    [...line.cells].slice(2, -1).forEach((figure) => figure.remove());
    line.lastChild.before(...gainCells(gain, greatest), costCell(cost));
    if (body.rows[index] !== line) body.insertBefore(line, body.rows[index] ?? null);
  });
  [...body.rows].slice(seeds.length).forEach((line) => line.remove());
  byId('more-seeds').hidden = seeds.length === all.length;
  markChosen();
  const heir = focused?.isConnected ? focused : focused && body.rows[Math.min(place, seeds.length - 1)]?.querySelector('.choose');
  if (heir !== document.activeElement) heir?.focus({ preventScroll: true });
}

/** Tab stops at the chosen row's actions only. At every row's, the way past the table would be three times as long. */
function markChosen() {
  for (const line of body.rows) {
    line.querySelector('.choose').ariaPressed = String(line.user === chosen);
    line.querySelectorAll('.rule').forEach((rule) => { rule.tabIndex = line.user === chosen ? 0 : -1; });
  }
}

function explain(user) {
  chosen = user;
  markChosen();
  if (user === undefined) clear(byId('why'), empty('Choose a seed to see where its gain comes from.'));
  else fill(byId('why'), (signal) => explanationOf(user, signal));
}

on('set', showSeeds);
on('campaigns', showDetail);
byId('more-seeds').addEventListener('click', () => {
  mostRows += ROWS_AT_A_TIME;
  drawRows(shown.seeds);
});
byId('download').addEventListener('click', () => {
  const save = (query) => download(campaignPath(shown.campaign, `seeds?${query}`), `${shown.campaign}-seeds.csv`);

  // A worker that is catching up has the seeds, but not yet the profiles.
  save('format=csv&details=true').catch((error) => (error.status === 503 ? save('format=csv') : Promise.reject(error))).catch(toastFailure);
});
