// The what-if. It holds only how it differs from the campaign, so it follows the campaign's changes, and alters nothing unless it is kept.
/** @import { Answer, Content, Options, Page, SeedSet } from '../types.js' */
import { keyOf, toFields, withChanges } from '../model/options.js';
import { whatIfQuestion } from '../model/questions.js';
import { campaignOf, may } from '../model/state.js';
import { count, money, number } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered, asOf, whyNotAsked } from './parts/answered.js';
import { button, card, cell, costCell, detail, numberCell, scrolling, sending, table, warningList } from './parts/elements.js';
import { optionFields, peoplePicker } from './parts/fields.js';
import { person, shortened } from './parts/people.js';

const ROWS_SHOWN = 200;

/** @type {(page: Page, own: Options, set: SeedSet, answer: Answer<SeedSet>) => Content} */
function result(page, own, set, answer) {
  const { state, act } = page;
  const options = withChanges(own, state.address.whatIf ?? {});
  const typedSince = state.whatIfDraft !== null && keyOf(withChanges(own, state.whatIfDraft)) !== keyOf(options);
  const [shown, more] = shortened(page, 'what-if', set.seeds, ROWS_SHOWN);
  const rows = shown.map(({ user, gain, cost }, index) =>
    h('tr', { key: user }, numberCell(index + 1), cell(person(page, user)), numberCell(number(gain, 2)), costCell(cost)),
  );
  const rest = `${set.standardError ? ` ± ${number(set.standardError, 1)}` : ''}, and cost ${money(set.spend)}.`;
  return [
    typedSince && h('p', { class: 'detail outdated' }, 'This is for what the form held before. Select seeds again.'),
    h('p', null, `${count(set.seeds.length, 'seed')} would have an influence of `, h('strong', null, number(set.influence, 1)), rest),
    warningList(set.warnings),
    scrolling('The seeds of this what-if', table([], rows), more),
    asOf(page, answer, () => act.refresh(whatIfQuestion(state))),
    button('Keep as a campaign', () => act.create(options, 'Keep this what-if'), { id: 'keep', off: typedSince || !may(state, 'manage') }),
  ];
}

/** @param {Page} page */
export function whatIfCard(page) {
  const { state, act } = page;
  const own = campaignOf(state)?.options;
  if (!own || !may(state, 'query')) return card('what-if', 'What if', null, whyNotAsked(page));
  const changes = state.whatIfDraft ?? state.address.whatIf ?? {};
  const outcome =
    state.address.whatIf && answered(page, whatIfQuestion(state), 'Selecting…', (set, answer) => result(page, own, set, answer));
  return card(
    'what-if',
    'What if',
    null,
    detail('It starts from this campaign. Empty a field to lift its limit.'),
    h(
      'form',
      { id: 'what-if', class: 'fields', onSubmit: sending(act.sendWhatIf) },
      optionFields({ ...toFields(own), ...changes }, act.draftWhatIf),
      peoplePicker(page, 'what-if', 'include', 'Also pin', changes.include ?? []),
      peoplePicker(page, 'what-if', 'exclude', 'Also exclude', changes.exclude ?? []),
      h('button', { id: 'select', class: 'primary whole' }, 'Select seeds'),
    ),
    h('div', { id: 'what-if-result', 'aria-live': 'polite' }, outcome),
  );
}
