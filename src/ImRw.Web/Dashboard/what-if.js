// The what-if form. It starts from the shown campaign's options, and changes nothing on the tracker unless it is kept.
import { json } from './api.js';
import { button, byId, cell, costCell, count, element, gainCells, money, number, numberCell, plain, row, scrolling, table, warningItems } from './dom.js';
import { createCampaign } from './editor.js';
import { clear, fill } from './feedback.js';
import { loadCategories, loadSegments, place, readOptions } from './options.js';
import { person } from './people.js';
import { canManage, on, state } from './state.js';

const ROWS_SHOWN = 200;

const form = byId('what-if');
let basis = null;

async function select(signal) {
  const { name, options: own } = state.campaign;
  const { k, budget = own.budget, audience, category, include, exclude } = readOptions(form);
  const lists = place(place(own, include, 'include'), exclude, 'exclude');
  const options = {
    k,
    budget,
    audience: audience ?? own.audience,
    category: category ?? own.category,
    include: [...new Set([...lists.include, ...include])],
    exclude: lists.exclude,
  };

  // The tracker refuses an unknown user, audience or category that a what-if names, so the campaign's own are not named again.
  const samePins = include.length === 0 && options.include.length === own.include.length;
  const set = await json('v1/select', { body: { ...options, campaign: name, minImprovement: 0, audience, category, ...(samePins && { include: undefined }) }, signal });
  const greatest = Math.max(0, ...set.seeds.map((seed) => seed.gain));
  return [
    element('p', {}, `${count(set.seeds.length, 'seed')} would have an influence of `, element('strong', {}, number(set.influence, 1)), `${set.standardError ? ` ± ${number(set.standardError, 1)}` : ''}, and cost ${money(set.spend ?? 0)}.`),
    element('ul', { className: 'warnings' }, ...warningItems(set)),
    scrolling('The seeds of this what-if', table([], set.seeds.slice(0, ROWS_SHOWN).map((seed, index) =>
      row(numberCell(index + 1), cell(person(seed.user)), ...gainCells(seed.gain, greatest), costCell(seed.cost))))),
    button('Keep as a campaign', () => createCampaign(options, 'Keep this what-if'), { id: 'keep', disabled: !canManage() }),
  ];
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  if (state.campaign) fill(byId('what-if-result'), select, 'Selecting…');
});
form.elements.audience.addEventListener('focus', loadSegments);
form.elements.category.addEventListener('focus', loadCategories);
on('subject', () => {
  const { name, options } = state.campaign ?? {};
  form.elements.budget.placeholder = options?.budget ?? 'none';
  form.elements.audience.placeholder = plain(options?.audience ?? 'everyone');
  form.elements.category.placeholder = plain(options?.category ?? 'all');
  if (basis !== name) clear(byId('what-if-result'));
  basis = name;
});
