// Builds the page from nodes only. Nothing parses markup, so an id is text whatever it contains.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** An id, with control characters spelt out and its writing direction kept from its neighbours. */
export const idText = (id) =>
  element('bdi', {}, id.replace(/[\p{Cc}\p{Cf}]/gu, (c) => `\\u${c.codePointAt(0).toString(16).padStart(4, '0')}`));

export const number = (value, digits = 0) =>
  value.toLocaleString(undefined, { minimumFractionDigits: digits, maximumFractionDigits: digits });

export const clock = (time) => new Date(time).toLocaleTimeString();

export const money = (amount) => amount.toLocaleString(undefined, amount < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 });

/** The cell of a seed's cost; empty in a set from a release that gave none. */
export const costCell = (cost) => element('td', { className: 'number cost' }, cost ? money(cost) : '');

export const warningItems = (set) => (set?.warnings ?? []).map((warning) => element('li', {}, warning));

/** The two cells that show a gain: its figure, and a bar of its share of the greatest. */
export function gainCells(gain, greatest) {
  const bar = element('div', { className: 'bar' });
  bar.style.width = `${greatest > 0 ? (100 * gain) / greatest : 0}%`;
  return [element('td', { className: 'number' }, number(gain, 2)), element('td', { className: 'share' }, bar)];
}
