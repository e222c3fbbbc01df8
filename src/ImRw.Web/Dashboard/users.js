// Finds users by id or name, and shows what one adds to the campaign.
import { json } from './api.js';
import { button, byId, cell, costCell, detail, empty, money, plain, row, table } from './dom.js';
import { explanationOf } from './explanation.js';
import { clear, fill } from './feedback.js';
import { person } from './people.js';
import { ruleCell } from './rules.js';
import { whenShown } from './state.js';

const MATCHES = 25;
const PAUSE_MS = 250;

let timer;
let chosen;

function explain(user) {
  chosen = user;
  byId('found').querySelectorAll('.choose').forEach((choice) => { choice.ariaPressed = String(choice.user === user); });
  if (user === undefined) clear(byId('user'), empty('Choose a user to see what they add to this campaign.'));
  else fill(byId('user'), (signal) => explanationOf(user, signal), 'Working it out…');
}

function userRow({ user, name, cost, value, segments, eligible, known }) {
  const notes = [
    segments.map(plain).join(', '),
    value !== 1 && `value ${money(value)}`,
    !eligible && 'not eligible',
    !known && 'no link or activity',
  ].filter(Boolean);
  const choice = button(person(user, name), () => explain(user), { className: 'link choose', user, ariaPressed: String(user === chosen) });
  return row(cell(choice, detail(notes.join(' · '))), costCell(cost), ruleCell(user));
}

async function matches(signal) {
  const q = byId('find-text').value.trim();
  if (!q) return [];
  const found = await json(`v1/users?${new URLSearchParams({ q, limit: MATCHES + 1 })}`, { signal });
  return found.length === 0 ? [empty('No id or name contains that.')] : [
    table(['User', ['Cost', 'number'], ''], found.slice(0, MATCHES).map(userRow)),
    found.length > MATCHES ? detail(`These are the ${MATCHES} closest. Type more to narrow them.`) : '',
  ];
}

function findAfter(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => fill(byId('found'), matches), delay);
}

byId('find-text').addEventListener('input', () => findAfter(PAUSE_MS));
byId('find').addEventListener('submit', (event) => {
  event.preventDefault();
  findAfter(0);
});
whenShown('users', () => explain(chosen));
