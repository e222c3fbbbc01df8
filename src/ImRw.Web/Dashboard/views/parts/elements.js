// The small parts that views are made of. Nothing parses markup, so a user's text is text whatever it contains.
/** @import { Content } from '../../types.js' */
import { idText, money, number } from '../../model/text.js';
import { inScreenWords } from '../../model/wording.js';
import { h } from '../../vendor/preact.mjs';

/** A user's text, with its direction of writing kept from its neighbours. */
export const isolated = (/** @type {string} */ text) => h('bdi', null, idText(text));

export const detail = (/** @type {Content[]} */ ...parts) => h('p', { class: 'detail' }, ...parts);

export const empty = (/** @type {Content[]} */ ...parts) => h('p', { class: 'empty' }, ...parts);

export const cell = (/** @type {Content[]} */ ...parts) => h('td', null, ...parts);

export const numberCell = (/** @type {Content[]} */ ...parts) => h('td', { class: 'number' }, ...parts);

/** It is empty in a set from a release that gave no costs. */
export const costCell = (/** @type {number} */ cost) => h('td', { class: 'number cost' }, cost ? money(cost) : '');

/** @type {(part: number, whole: number) => Content} */
export const bar = (part, whole) => h('div', { class: 'bar', style: { width: `${whole > 0 ? Math.min(100, (100 * part) / whole) : 0}%` } });

/** @type {(part: number, whole: number) => Content} */
export const barCell = (part, whole) => h('td', { class: 'share' }, bar(part, whole));

/** @type {(gain: number, greatest: number) => Content[]} */
export const gainCells = (gain, greatest) => [numberCell(number(gain, 2)), barCell(gain, greatest)];

/** @typedef {import('preact').ButtonHTMLAttributes} Attributes */

/**
 * A button that is `off` does nothing but keeps the keyboard's focus. The second click of a double click is ignored unless the button
 * `repeats`, since by then another button may have moved under the pointer.
 * @type {(label: Content, onPress: () => unknown, more?: Attributes & { off?: boolean, repeats?: boolean }) => Content}
 */
export function button(label, onPress, { off = false, repeats = false, ...attributes } = {}) {
  const onClick = (/** @type {MouseEvent} */ event) => !off && (repeats || event.detail < 2) && onPress();
  return h('button', { type: 'button', 'aria-disabled': off || undefined, onClick, ...attributes }, label);
}

/**
 * Each heading is its text, or its text and its class.
 * @type {(headings: (string | [string, string])[], rows: Content[], id?: string) => Content}
 */
export function table(headings, rows, id) {
  const heads = headings.map((heading) => (typeof heading === 'string' ? [heading, undefined] : heading));
  const head = heads.map(([text, kind]) => (text ? h('th', { scope: 'col', class: kind }, text) : h('td', { class: kind })));
  return h('table', { id }, head.length > 0 && h('thead', null, h('tr', null, head)), h('tbody', null, rows));
}

/** @type {(label: string, ...content: Content[]) => Content} */
export const scrolling = (label, ...content) => h('div', { class: 'scroll', tabIndex: 0, role: 'group', 'aria-label': label }, ...content);

/** @type {(name: string, title: string, tools: Content, ...content: Content[]) => Content} */
export const card = (name, title, tools, ...content) =>
  h(
    'section',
    { id: `${name}-card`, 'aria-labelledby': `${name}-title` },
    h('div', { class: 'title' }, h('h2', { id: `${name}-title` }, title), tools && h('div', { class: 'toolbar' }, tools)),
    ...content,
  );

/** @type {(warnings: string[], id?: string) => Content} */
export const warningList = (warnings, id) =>
  h(
    'ul',
    { id, class: 'warnings', 'aria-label': 'Warnings', 'aria-live': 'polite' },
    warnings.map((warning) => h('li', null, inScreenWords(warning))),
  );

/**
 * The value is among the choices even if it is not offered, so that the control never shows another than the address names.
 * @type {(id: string, label: string, value: string, choices: string[], onChoose: (value: string) => void, none?: string) => Content}
 */
export function chooser(id, label, value, choices, onChoose, none = '') {
  const options = [...new Set([...choices, value])].map((choice) => h('option', { key: choice, value: choice }, idText(choice) || none));
  const onChange = (/** @type {{ currentTarget: HTMLSelectElement }} */ event) => onChoose(event.currentTarget.value);
  return h('label', null, `${label} `, h('select', { id, value, onChange }, options));
}

/** @type {(onSend: (form: HTMLFormElement) => unknown) => (event: SubmitEvent & { currentTarget: HTMLFormElement }) => void} */
export const sending = (onSend) => (event) => {
  event.preventDefault();
  onSend(event.currentTarget);
};
