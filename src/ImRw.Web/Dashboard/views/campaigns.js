// The bar of the chosen campaign, and the list of all campaigns.
/** @import { Campaign, Content, Page } from '../types.js' */
import { formatAddress, parseAddress } from '../model/address.js';
import { summary } from '../model/options.js';
import { campaignOf, may } from '../model/state.js';
import { idText, money, number } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { button, card, cell, chooser, detail, numberCell, table } from './parts/elements.js';
import { chips } from './parts/fields.js';

const FIXED = 'It comes from the configuration, and can be removed only there.';

/** @type {(page: Page, campaign: Campaign, attributes: (label: string) => Parameters<typeof button>[2]) => Content[]} */
function campaignButtons({ state, act }, campaign, attributes) {
  const off = !may(state, 'manage');
  const title = campaign.stored ? undefined : FIXED;
  return [
    button('Edit', () => act.edit(campaign), { off, ...attributes('Edit') }),
    button('Copy', () => act.copy(campaign), { off, ...attributes('Copy') }),
    button('Delete', () => act.askToDelete(campaign), { off: off || !campaign.stored, title, ...attributes('Delete') }),
  ];
}

/** @param {Page} page */
export function campaignBar(page) {
  const { state, act } = page;
  const { view, search, user } = state.address;
  const campaign = campaignOf(state);
  const manages = may(state, 'manage');
  const names = state.campaigns?.map(({ name }) => name) ?? [];
  const choose = (/** @type {string} */ name) =>
    act.choose({ ...parseAddress(''), view, campaign: name, ...(view === 'users' && { search, user }) });
  const release = manages ? (/** @type {string} */ ruled) => act.setRule(ruled, null) : null;
  const described = campaign && `${summary(campaign.options)}${campaign.stored ? '' : ' · from the configuration'}`;
  const create = button('New campaign', () => act.create(), { id: 'new', class: 'primary', off: !manages });
  const changeToken = button('Enter a token', act.askForToken, { id: 'change-token', class: 'link' });
  return h(
    'section',
    { id: 'campaign-bar', 'aria-label': 'Campaign' },
    h(
      'div',
      { class: 'toolbar' },
      chooser('campaign', 'Campaign', state.address.campaign, names, choose),
      h('p', { id: 'options', class: 'detail grow' }, described),
      h('div', { class: 'toolbar' }, campaign && campaignButtons(page, campaign, (label) => ({ id: label.toLowerCase() })), create),
    ),
    h(
      'ul',
      { id: 'rules', class: 'chips', 'aria-label': 'Pinned and excluded users' },
      chips(page, 'pinned', campaign?.options.include ?? [], 'Pinned: ', release),
      chips(page, 'excluded', campaign?.options.exclude ?? [], 'Excluded: ', release),
    ),
    !manages && h('p', { id: 'read-only', class: 'detail' }, 'You can look at campaigns, but not change them. ', changeToken),
  );
}

/** @type {(page: Page, campaign: Campaign) => Content} */
function campaignRow(page, campaign) {
  const { name, options, changedBy, changedAt, pending, influence, spend } = campaign;
  const changed = changedAt ? `${new Date(changedAt).toLocaleString()}, by ${idText(changedBy ?? '')}` : 'From the configuration';
  return h(
    'tr',
    { key: name },
    cell(h('a', { href: formatAddress({ view: 'seeds', campaign: name }) }, name), detail(summary(options))),
    numberCell(pending ? 'selecting…' : number(influence ?? 0, 1)),
    numberCell(pending ? '' : money(spend ?? 0)),
    h('td', { class: 'detail wide-only' }, changed),
    h(
      'td',
      { class: 'actions wide-only' },
      campaignButtons(page, campaign, (label) => ({ 'aria-label': `${label} ${name}` })),
    ),
  );
}

/** @param {Page} page */
export function campaignsView(page) {
  const rows = (page.state.campaigns ?? []).map((campaign) => campaignRow(page, campaign));
  const list = table(['Campaign', ['Influence', 'number'], ['Spend', 'number'], ['Last changed', 'wide-only'], ['', 'wide-only']], rows);
  return card('campaigns', 'All campaigns', null, h('div', { id: 'campaigns' }, list));
}
