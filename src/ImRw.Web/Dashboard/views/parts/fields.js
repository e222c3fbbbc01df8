// The fields that the editor and the what-if share.
/** @import { Changes, Content, Fields, Page, Rule } from '../../types.js' */
/** @import { Form } from '../../actions/picking.js' */
import { pickerOf } from '../../actions/picking.js';
import { MOST_SEEDS, toLine } from '../../model/options.js';
import { filtersQuestion, searchQuestion } from '../../model/questions.js';
import { answerTo } from '../../model/state.js';
import { idText, number, quoted } from '../../model/text.js';
import { h } from '../../vendor/preact.mjs';
import { button } from './elements.js';
import { person, shortened } from './people.js';

const CHIPS_SHOWN = 8;
const MATCHES_SHOWN = 6;
const UNMATCHED_NAMED = 5;

/** @type {(label: string, width: string, attributes: import('preact').InputHTMLAttributes, onType: (text: string) => void) => Content} */
export function field(label, width, attributes, onType) {
  const onInput = (/** @type {{ currentTarget: HTMLInputElement }} */ event) => onType(event.currentTarget.value);
  return h('label', { class: width }, label, h('input', { autocomplete: 'off', ...attributes, onInput }));
}

/** @type {(fields: Fields, onChange: (changes: Changes) => void, autofocus?: boolean) => Content[]} */
export function optionFields({ k, budget, audience, category }, onChange, autofocus) {
  const suggesting = { onFocus: () => onChange({}) };
  return [
    field('Seeds', 'half', { name: 'k', value: k, type: 'number', min: 1, max: MOST_SEEDS, required: true, autofocus }, (k) =>
      onChange({ k }),
    ),
    field('Budget', 'half', { name: 'budget', value: budget, type: 'number', min: 0, step: 'any', placeholder: 'none' }, (budget) =>
      onChange({ budget }),
    ),
    field(
      'Audience',
      'half',
      { name: 'audience', value: audience, list: 'segment-names', placeholder: 'everyone', ...suggesting },
      (audience) => onChange({ audience }),
    ),
    field(
      'Category',
      'half',
      { name: 'category', value: category, list: 'category-names', placeholder: 'all', ...suggesting },
      (category) => onChange({ category }),
    ),
  ];
}

/** What the fields for an audience and a category suggest. */
export function suggestions(/** @type {Page} */ { state }) {
  const { segments = [], categories = [] } = answerTo(state, filtersQuestion(state))?.value ?? {};
  const optionsOf = (/** @type {string[]} */ names) => names.map((name) => h('option', { value: toLine(name) }));
  return [h('datalist', { id: 'segment-names' }, optionsOf(segments)), h('datalist', { id: 'category-names' }, optionsOf(categories))];
}

/** @type {(page: Page, list: string, users: string[], prefix: string, remove: ((user: string) => void) | null) => Content} */
export function chips(page, list, users, prefix, remove) {
  const [shown, more] = shortened(page, list, users, CHIPS_SHOWN);
  const chip = (/** @type {string} */ user) =>
    h(
      'li',
      { key: user },
      prefix,
      person(page, user),
      remove && button('×', () => remove(user), { 'aria-label': `Remove ${idText(user)}` }),
    );
  return [shown.map(chip), more && h('li', null, more)];
}

/** @type {(unmatched: string[], takeAsIds: Content) => Content} */
function unmatchedNote(unmatched, takeAsIds) {
  const rest = unmatched.length > UNMATCHED_NAMED ? ` or ${number(unmatched.length - UNMATCHED_NAMED)} more` : '';
  const named = unmatched.slice(0, UNMATCHED_NAMED).map(quoted).join(', ');
  return h(
    'p',
    { class: 'error', role: 'alert' },
    `No single user has the id or name ${named}${rest}. Choose someone, or change it. `,
    takeAsIds,
  );
}

/** @type {(page: Page, form: Form, rule: Rule, label: string, users: string[]) => Content} */
export function peoplePicker(page, form, rule, label, users) {
  const { state, act } = page;
  const id = pickerOf(form, rule);
  const { text, unmatched } = state.pickers[id] ?? { text: '', unmatched: [] };
  const matches = answerTo(state, searchQuestion(state, id, text))?.value?.slice(0, MATCHES_SHOWN) ?? [];
  const take = (/** @type {string[]} */ picked) => {
    act.pickPeople(form, picked, rule);
    act.typePeople(form, rule, '');
    document.getElementById(id)?.focus();
  };
  const box = h('textarea', {
    id,
    name: rule,
    rows: Math.min(4, text.split('\n').length),
    value: text,
    placeholder: 'names or ids',
    onInput: (/** @type {{ currentTarget: HTMLTextAreaElement }} */ event) => act.typePeople(form, rule, event.currentTarget.value),
    onKeyDown(/** @type {KeyboardEvent} */ event) {
      if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      act.matchPeople(form, rule);
    },
  });
  const choices = matches.map(({ user, name, eligible }) => {
    const off = rule === 'include' && !eligible;
    return h(
      'li',
      { key: user },
      button([person(page, user, name), off && ' (not eligible)'], () => take([user]), { class: 'link', off }),
    );
  });
  const takeAsIds = form === 'editor' && button('Add as an id that has yet to arrive', () => take(unmatched), { class: 'link as-id' });
  return h(
    'div',
    { class: `whole picker ${rule}` },
    h('label', { class: 'whole' }, label, box),
    h('ul', { class: 'matches', 'aria-label': 'Matches' }, choices),
    unmatched.length > 0 && unmatchedNote(unmatched, takeAsIds),
    h(
      'ul',
      { class: 'chips', 'aria-label': label },
      chips(page, id, users, '', (user) => act.pickPeople(form, [user], null)),
    ),
  );
}
