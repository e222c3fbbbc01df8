// The what-if form. It starts from the shown campaign's options and changes nothing on the tracker.
import { describe, json } from './api.js';
import { byId, costCell, element, gainCells, idText, money, number, warningItems } from './dom.js';

export function startWhatIf(currentCampaign) {
  const form = byId('what-if');
  const result = byId('what-if-result');
  const ids = (name) => form.elements[name].value.split('\n').map((id) => id.trim()).filter(Boolean);

  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    const { k, budget, audience } = form.elements;
    result.replaceChildren(element('p', { className: 'detail' }, 'Selecting…'));
    try {
      const set = await json('v1/select', {
        body: {
          campaign: currentCampaign(),
          k: k.valueAsNumber,
          minImprovement: 0,
          budget: budget.value ? budget.valueAsNumber : undefined,
          audience: audience.value.trim() || undefined,
          include: ids('include').length ? ids('include') : undefined,
          exclude: ids('exclude').length ? ids('exclude') : undefined,
        },
      });
      const greatest = Math.max(0, ...set.seeds.map((seed) => seed.gain));
      result.replaceChildren(
        element('p', {}, `${set.seeds.length} seeds would reach `, element('strong', {}, number(set.influence, 1)), ` ± ${number(set.standardError, 1)} users, and cost ${money(set.spend)}.`),
        element('ul', { className: 'warnings' }, ...warningItems(set)),
        element('div', { className: 'scroll', tabIndex: 0 }, element('table', {}, element('tbody', {}, ...set.seeds.map((seed, index) =>
          element('tr', {}, element('td', { className: 'number' }, index + 1), element('td', {}, idText(seed.user)), ...gainCells(seed.gain, greatest), costCell(seed.cost)))))));
    } catch (error) {
      result.replaceChildren(element('p', { className: 'error' }, describe(error)));
    }
  });
}
