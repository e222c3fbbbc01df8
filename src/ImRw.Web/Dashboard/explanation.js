// Where a user's gain in the chosen campaign comes from.
import { json } from './api.js';
import { cell, clock, detail, element, gainCells, idText, number, row, table } from './dom.js';
import { person } from './people.js';
import { state } from './state.js';

export async function explanationOf(user, signal) {
  const { name, options } = state.campaign;
  const { rank, gain, explanation: why } = await json(`v1/users/${encodeURIComponent(user)}?campaign=${encodeURIComponent(name)}`, { signal });
  const parts = (list) => table([], list.map(([label, part]) => row(cell(...label), ...gainCells(part, gain))));
  const standing = options.exclude.includes(user) ? 'is excluded' : 'is not a seed';
  return [
    element('p', {}, element('strong', {}, person(user)), rank ? ` adds ${number(gain, 2)} as seed ${rank}.` : ` ${standing}, and would add ${number(gain, 2)}.`),
    detail(`As of ${clock(Date.now())}; choose them again to refresh.`),
    parts([[['Themselves'], why.self], [['Through followers'], why.links],
      ...Object.entries(why.kinds).map(([kind, part]) => [['Through ', idText(kind), ' items'], part])]),
    ...(why.items.length ? [element('h3', {}, 'Items that carry most'), parts(why.items.map((item) => [[idText(item.item), ' (', idText(item.kind), ')'], item.gain]))] : []),
  ];
}
