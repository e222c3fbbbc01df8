// The table of seeds, the recent changes, and the explanation of the chosen seed.
import { describe, json } from './api.js';
import { byId, clock, costCell, element, gainCells, idText, money, number, warningItems } from './dom.js';

const CHANGES_SHOWN = 3;
const NAMES_SHOWN = 3;
const NEW_FOR_MS = 8000;

const enteredAt = new Map();
let shown = null;
let chosen = null;

export function showSeeds(set) {
  const follows = set && shown?.campaign === set.campaign;
  const seeds = set?.seeds ?? [];
  if (!follows) {
    enteredAt.clear();
    byId('changes').replaceChildren();
  }
  if (set && (follows ? shown.sequence !== set.sequence : set.entered.length < seeds.length)) noteChanges(set, follows);
  shown = set;

  byId('seeds').hidden = seeds.length === 0;
  byId('seeds-empty').hidden = seeds.length > 0;
  byId('seeds-empty').textContent = set ? 'Nobody can be picked.' : 'No seed set yet.';
  byId('download').disabled = !set;
  byId('seeds-detail').textContent = set ? `Set ${number(set.sequence)}, computed at ${clock(set.computedAt)}${set.spend ? `; spend ${money(set.spend)}` : ''}` : '';

  // Left alone while they stay the same, so that a screen reader does not repeat them with each set.
  if (byId('warnings').textContent !== (set?.warnings ?? []).join('')) byId('warnings').replaceChildren(...warningItems(set));
  drawRows(seeds);
  if (!follows || !chosen) explain(seeds[0]?.user);
}

/** Compares with the set last shown, since a slow connection may have skipped some. */
function noteChanges(set, follows) {
  const missingFrom = (other) => (seed) => !other.seeds.some(({ user }) => user === seed.user);
  const entered = follows ? set.seeds.filter(missingFrom(shown)).map((seed) => seed.user) : set.entered;
  const left = follows ? shown.seeds.filter(missingFrom(set)).map((seed) => seed.user) : set.left;
  entered.forEach((user) => enteredAt.set(user, Date.now()));
  left.forEach((user) => enteredAt.delete(user));
  if (entered.length + left.length === 0) return;

  const names = (word, users) => users.length === 0 ? '' : element('span', { className: word }, ` ${word}: `,
    ...users.slice(0, NAMES_SHOWN).flatMap((user, index) => [index ? ', ' : '', idText(user)]),
    users.length > NAMES_SHOWN ? ` and ${users.length - NAMES_SHOWN} more` : '');
  const list = byId('changes');
  list.replaceChildren(element('li', {}, clock(set.computedAt), names('entered', entered), names('left', left)), ...[...list.children].slice(0, CHANGES_SHOWN - 1));
}

/** Keeps each user's row and button from one set to the next, so that a click or the keyboard's focus survives an update. */
function drawRows(seeds) {
  const body = byId('seeds').tBodies[0];
  const focused = document.activeElement;
  const old = new Map([...body.rows].map((row) => [row.user, row]));
  const greatest = Math.max(0, ...seeds.map((seed) => seed.gain));
  seeds.forEach(({ user, gain, cost }, index) => {
    const row = old.get(user) ?? element('tr', { user }, element('td', { className: 'number' }),
      element('td', {}, element('button', { type: 'button', onclick: () => explain(user) }, idText(user)), element('span', { className: 'new' })));
    row.cells[0].textContent = index + 1;
    row.querySelector('.new').textContent = Date.now() - enteredAt.get(user) < NEW_FOR_MS ? 'new' : '';
    [...row.cells].slice(2).forEach((cell) => cell.remove());
    row.append(...gainCells(gain, greatest), costCell(cost));
    if (body.rows[index] !== row) body.insertBefore(row, body.rows[index] ?? null);
  });
  [...body.rows].slice(seeds.length).forEach((row) => row.remove());
  markChosen();
  if (focused !== document.activeElement && body.contains(focused)) focused.focus({ preventScroll: true });
}

function markChosen() {
  for (const row of byId('seeds').tBodies[0].rows) row.querySelector('button').ariaPressed = String(row.user === chosen);
}

async function explain(user) {
  chosen = user;
  markChosen();
  let content = [element('p', { className: 'empty' }, 'Choose a seed to see where its gain comes from.')];
  try {
    if (user !== undefined) content = explanation(await json(`v1/users/${encodeURIComponent(user)}?campaign=${encodeURIComponent(shown.campaign)}`));
  } catch (error) {
    content = [element('p', { className: 'error' }, describe(error))];
  }
  if (chosen === user) byId('why').replaceChildren(...content);
}

function explanation({ user, rank, gain, explanation: why }) {
  const table = (parts) => element('table', {}, element('tbody', {},
    ...parts.map(([label, part]) => element('tr', {}, element('td', {}, ...label), ...gainCells(part, gain)))));
  return [
    element('p', {}, element('strong', {}, idText(user)),
      rank ? ` adds ${number(gain, 2)} as seed ${rank}.` : ` is no longer a seed, and would add ${number(gain, 2)}.`),
    element('p', { className: 'detail' }, `As of ${clock(Date.now())}; choose the seed again to refresh.`),
    table([[['Themselves'], why.self], [['Through followers'], why.links],
      ...Object.entries(why.kinds).map(([kind, part]) => [['Through ', idText(kind), ' items'], part])]),
    ...(why.items.length ? [element('h3', {}, 'Items that carry most'), table(why.items.map((item) => [[idText(item.item), ' (', idText(item.kind), ')'], item.gain]))] : []),
  ];
}
