// Finds users by id or name. Pinning one goes by way of what that would do.
/** @import { Content, Page, Profile } from '../types.js' */
import { foundQuestion, MATCHES } from '../model/questions.js';
import { answerTo, campaignOf, may } from '../model/state.js';
import { idText, money } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered } from './parts/answered.js';
import { button, card, cell, costCell, detail, empty, sending, table } from './parts/elements.js';
import { chooseButton, ruleButton } from './parts/people.js';
import { standing, standingRow } from './standing.js';

const COLUMNS = 3;

/** @type {(page: Page, found: Profile) => Content[]} */
function userRows(page, found) {
  const { state, act } = page;
  const { user, name, cost, value, segments, eligible, known } = state.profiles.get(found.user) ?? found;
  const chosen = user === state.address.user;
  const notes = [
    segments.map(idText).join(', '),
    value !== 1 && `value ${money(value)}`,
    !eligible && 'not eligible',
    !known && 'no link or activity',
  ];
  const preview = button('Pin…', () => act.choose({ user }), { class: 'rule include', off: !eligible || !known || !may(state, 'manage') });
  const pin = campaignOf(state)?.options.include.includes(user) ? ruleButton(page, user, 'include') : preview;
  const row = h(
    'tr',
    { key: user },
    cell(chooseButton(page, user, name, chosen), detail(notes.filter(Boolean).join(' · '))),
    costCell(cost),
    h('td', { class: 'actions' }, pin, ruleButton(page, user, 'exclude')),
  );
  return state.narrow && chosen ? [row, standingRow(page, 'user', COLUMNS)] : [row];
}

/** @type {(page: Page, found: Profile[]) => Content} */
function matches(page, found) {
  if (found.length === 0) return empty('No id or name contains that.');
  const rows = found.slice(0, MATCHES).flatMap((profile) => userRows(page, profile));
  return [
    table(['User', ['Cost', 'number'], ''], rows),
    found.length > MATCHES && detail(`These are the ${MATCHES} closest. Type more to narrow them.`),
  ];
}

/** @param {Page} page */
export function usersView(page) {
  const { state, act } = page;
  const { search, user } = state.address;
  const question = foundQuestion(state);
  const box = h('input', {
    id: 'find-text',
    class: 'grow',
    type: 'search',
    'aria-label': 'Id or name',
    placeholder: 'part of an id or name',
    autocomplete: 'off',
    value: search,
    onInput: (/** @type {{ currentTarget: HTMLInputElement }} */ event) => act.choose({ search: event.currentTarget.value }, true),
  });
  const onSubmit = sending(() => act.refresh(question));
  const form = h('form', { class: 'toolbar filters', role: 'search', onSubmit }, box, h('button', { class: 'primary' }, 'Find'));
  const found = (search.trim() || !may(state, 'query')) && answered(page, question, 'Searching…', (profiles) => matches(page, profiles));
  const listed = answerTo(state, question)?.value?.slice(0, MATCHES) ?? [];
  const inTable = state.narrow && listed.some((profile) => profile.user === user);
  const answer = user ? standing(page) : empty('Choose a user to see what they add to this campaign.');
  return [
    card('find', 'Find a user', null, form, h('div', { id: 'found' }, found)),
    !inTable && card('user', 'What they add', null, h('div', { id: 'user' }, answer)),
  ];
}
