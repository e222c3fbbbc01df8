// Builds the page from nodes only. Nothing parses markup, so an id is text whatever it contains.

export const byId = (id) => document.getElementById(id);

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** Users' text, with control characters spelt out. */
export const plain = (text) => text.replace(/[\p{Cc}\p{Cf}]/gu, (c) => `\\u${c.codePointAt(0).toString(16).padStart(4, '0')}`);

/** The same, with its writing direction kept from its neighbours. */
export const idText = (id) => element('bdi', {}, plain(id));

export const button = (label, onclick, properties) => element('button', { type: 'button', onclick, ...properties }, label);

export const detail = (...parts) => element('p', { className: 'detail' }, ...parts);

export const empty = (text) => element('p', { className: 'empty' }, text);

export const row = (...cells) => element('tr', {}, ...cells);

export const cell = (...parts) => element('td', {}, ...parts);

export const numberCell = (text) => element('td', { className: 'number' }, text);

/** Each heading is its text, or its text and its class. */
export function table(headings, rows) {
  const heads = headings.map((heading) => [heading].flat()).map(([text, className = '']) => element(text ? 'th' : 'td', { scope: 'col', className }, text));
  return element('table', {}, heads.length ? element('thead', {}, row(...heads)) : '', element('tbody', {}, ...rows));
}

export const scrolling = (label, content) => element('div', { className: 'scroll', tabIndex: 0, role: 'group', ariaLabel: label }, content);

/** Rewriting the same text would make a screen reader say it again. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Gives a select these values, and leaves it alone if it has them, since it may be open. */
export function setChoices(select, values, label = (value) => value) {
  if (JSON.stringify(values) === JSON.stringify([...select.options].map((option) => option.value))) return;
  const before = select.value;
  select.replaceChildren(...values.map((value) => element('option', { value, selected: value === before }, plain(label(value)))));
}

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? '' : 's'}`;

export const percent = (share) => `${number(100 * share, share > 0 && share < 0.001 ? 3 : 1)}%`;

export const number = (value, digits = 0) =>
  value.toLocaleString(undefined, { minimumFractionDigits: digits, maximumFractionDigits: digits });

export const clock = (time) => new Date(time).toLocaleTimeString();

export const money = (amount) => amount.toLocaleString(undefined, amount < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 });

/** The cell of a seed's cost; empty in a set from a release that gave none. */
export const costCell = (cost) => element('td', { className: 'number cost' }, cost ? money(cost) : '');

export const warningItems = (set) => (set?.warnings ?? []).map((warning) => element('li', {}, warning));

export function bar(part, whole) {
  const node = element('div', { className: 'bar' });
  node.style.width = `${whole > 0 ? Math.min(100, (100 * part) / whole) : 0}%`;
  return node;
}

export const barCell = (part, whole) => element('td', { className: 'share' }, bar(part, whole));

/** The two cells that show a gain: its figure, and a bar of its share of the greatest. */
export const gainCells = (gain, greatest) => [numberCell(number(gain, 2)), barCell(gain, greatest)];
