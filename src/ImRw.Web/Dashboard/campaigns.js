// The bar of the chosen campaign, its figures, and the list of all campaigns.
import { bar, button, byId, cell, detail, element, money, number, numberCell, plain, row, setChoices, setText, table } from './dom.js';
import { copyCampaign, createCampaign, deleteCampaign, editCampaign } from './editor.js';
import { summary } from './options.js';
import { person } from './people.js';
import { setRule } from './rules.js';
import { addressOf, canManage, choose, on, state } from './state.js';

const RULES_SHOWN = 8;
const FIXED = 'It comes from the configuration, and can be removed only there.';

let listed = null;

function chips(users, word, undo) {
  const release = (user) => button('×', () => setRule(user, null), { ariaLabel: `${undo} ${plain(user)}`, hidden: !canManage() });
  return [
    ...users.slice(0, RULES_SHOWN).map((user) => element('li', {}, `${word}: `, person(user), release(user))),
    users.length > RULES_SHOWN ? element('li', {}, `and ${number(users.length - RULES_SHOWN)} more`) : '',
  ];
}

function showBar() {
  const { campaign } = state;
  if (!campaign) return;
  const focused = byId('rules').contains(document.activeElement);
  byId('options').textContent = `${summary(campaign.options)}${campaign.stored ? '' : ' · from the configuration'}`;
  byId('rules').replaceChildren(...[...chips(campaign.options.include, 'Pinned', 'Unpin'), ...chips(campaign.options.exclude, 'Excluded', 'Allow')].filter(Boolean));
  byId('edit').disabled = byId('copy').disabled = byId('new').disabled = !canManage();
  byId('delete').disabled = !canManage() || !campaign.stored;
  byId('delete').title = campaign.stored ? '' : FIXED;
  byId('read-only').hidden = canManage();
  if (focused) (byId('rules').querySelector('button') ?? byId('edit')).focus();
}

function showFigures() {
  const { set, campaign } = state;
  const budget = campaign?.options.budget;
  const spend = set?.spend ?? 0;
  byId('influence').textContent = set ? number(set.influence, 1) : '–';
  byId('influence-detail').textContent = set ? `${set.standardError ? `± ${number(set.standardError, 1)}` : 'Exact'}; no seeds beat ${number(set.upperBound, 1)}` : '';
  byId('spend').textContent = set ? `${money(spend)}${budget ? ` of ${money(budget)}` : ''}` : '–';
  byId('spend-detail').replaceChildren(...(!set ? [] : !budget ? ['No budget'] : [
    element('div', { className: 'meter' }, bar(spend, budget)),
    spend > budget * (1 + 1e-9) ? `${money(spend - budget)} over the budget` : `${money(Math.max(0, Number((budget - spend).toFixed(9))))} left`,
  ]));
}

function campaignRow(campaign) {
  const { name, options, stored, changedBy, changedAt } = campaign;
  const action = (label, act, disabled) => button(label, () => act(campaign), { ariaLabel: `${label} ${name}`, disabled: disabled || !canManage() });
  return row(
    cell(element('a', { href: addressOf('seeds', name) }, name), detail(summary(options))),
    numberCell(''),
    numberCell(''),
    element('td', { className: 'detail wide-only' }, stored ? `${new Date(changedAt).toLocaleString()}, by ${plain(changedBy ?? '')}` : 'From the configuration'),
    element('td', { className: 'actions wide-only' }, action('Edit', editCampaign), action('Copy', copyCampaign), action('Delete', deleteCampaign, !stored)),
  );
}

/** The rows are made anew only when a campaign changes, so that the keyboard's focus survives a poll. */
function showList() {
  const shape = JSON.stringify([canManage(), state.campaigns.map(({ name, version, options }) => [name, version ?? options])]);
  if (listed !== shape) {
    listed = shape;
    const headings = ['Campaign', ['Influence', 'number'], ['Spend', 'number'], ['Last changed', 'wide-only'], ['', 'wide-only']];
    byId('campaigns').replaceChildren(table(headings, state.campaigns.map(campaignRow)));
  }
  state.campaigns.forEach(({ pending, influence, spend }, index) => {
    const { cells } = byId('campaigns').firstChild.tBodies[0].rows[index];
    setText(cells[1], pending ? 'selecting…' : number(influence, 1));
    setText(cells[2], pending ? '' : money(spend ?? 0));
  });
}

on('subject', showBar);
on('subject', showFigures);
on('set', showFigures);
on('campaigns', () => {
  setChoices(byId('campaign'), state.campaigns.map(({ name }) => name));
  if (state.campaign && byId('campaign').value !== state.campaign.name) byId('campaign').value = state.campaign.name;
  if (state.view === 'campaigns') showList();
});
byId('campaign').addEventListener('change', ({ target }) => choose(target.value));
byId('new').addEventListener('click', () => createCampaign());
byId('edit').addEventListener('click', () => editCampaign(state.campaign));
byId('copy').addEventListener('click', () => copyCampaign(state.campaign));
byId('delete').addEventListener('click', () => deleteCampaign(state.campaign));
