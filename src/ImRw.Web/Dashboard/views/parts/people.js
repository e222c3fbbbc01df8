// Users on the screen: by name, in lists that can be opened to their end, and with the buttons that pin and exclude them.
/** @import { Content, Page, Rule } from '../../types.js' */
import { campaignOf, may } from '../../model/state.js';
import { idText, nameText, number } from '../../model/text.js';
import { h } from '../../vendor/preact.mjs';
import { button, isolated } from './elements.js';

/**
 * Give the name if the answer in hand has it.
 * @type {(page: Page, user: string, given?: string | null) => Content}
 */
export function person(page, user, given) {
  const name = page.nameOf(user, given);
  return h(
    'span',
    { class: 'person' },
    name ? [h('bdi', null, nameText(name)), ' ', h('bdi', { class: 'id' }, idText(user))] : isolated(user),
  );
}

/**
 * The head of a long list and a button that shows the rest, or all of it and a button that hides the rest.
 * @template Item
 * @param {Page} page
 * @param {string} list Names the list in the address.
 * @param {Item[]} items
 * @param {number} most
 * @returns {[Item[], Content]}
 */
export function shortened({ state, act }, list, items, most) {
  if (items.length <= most) return [items, null];
  const { open } = state.address;
  const isOpen = open.includes(list);
  const toggle = () => act.choose({ open: isOpen ? open.filter((other) => other !== list) : [...open, list] }, true);
  const label = isOpen ? 'Show fewer' : `Show ${number(items.length - most)} more`;
  return [isOpen ? items : items.slice(0, most), button(label, toggle, { class: 'link more' })];
}

/** @type {(page: Page, list: string, users: string[], most: number) => Content} */
export function people(page, list, users, most) {
  const [shown, more] = shortened(page, list, users, most);
  return [shown.map((user, index) => [index > 0 && ', ', person(page, user)]), more && ' ', more];
}

/** @type {(page: Page, user: string, name: string | null | undefined, chosen: boolean) => Content} */
export const chooseButton = (page, user, name, chosen) =>
  button(person(page, user, name), () => page.act.choose({ user }), { class: 'link choose', 'aria-pressed': chosen });

/** @type {(page: Page, user: string, rule: Rule, more?: Parameters<typeof button>[2]) => Content} */
export function ruleButton({ state, act, nameOf }, user, rule, { off = false, ...attributes } = {}) {
  const isSet = campaignOf(state)?.options[rule].includes(user) ?? false;
  const label = { include: ['Pin', 'Unpin'], exclude: ['Exclude', 'Allow'] }[rule][Number(isSet)];
  return button(label, () => act.setRule(user, isSet ? null : rule), {
    class: `rule ${rule}${isSet ? ' on' : ''}`,
    'aria-label': `${label} ${nameText(nameOf(user) ?? user)}`,
    off: (off && !isSet) || !may(state, 'manage'),
    ...attributes,
  });
}
