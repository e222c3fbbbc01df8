// Where the chosen user stands in the campaign: what a seed adds and through what, or what pinning someone else would do.
/** @import { Content, Page, UserGain } from '../types.js' */
/** @import { PinEffect, Standing } from '../model/questions.js' */
import { chosenUser, standingQuestion } from '../model/questions.js';
import { answerTo, campaignOf } from '../model/state.js';
import { money, number } from '../model/text.js';
import { h } from '../vendor/preact.mjs';
import { answered, asOf } from './parts/answered.js';
import { cell, detail, gainCells, isolated, table, warningList } from './parts/elements.js';
import { reveal } from './parts/focus.js';
import { people, person, ruleButton } from './parts/people.js';

const NAMES_SHOWN = 12;

/** @param {UserGain} found */
function sources({ gain, explanation: { self, links, kinds, items } }) {
  /** @type {(label: Content, part: number) => Content} */
  const row = (label, part) => h('tr', null, cell(label), gainCells(part, gain));
  const byKind = Object.entries(kinds).map(([kind, part]) => row(['Through ', isolated(kind), ' items'], part));
  const byItem = items.map((item) => row([isolated(item.item), ' (', isolated(item.kind), ')'], item.gain));
  return [
    table([], [row('Themselves', self), row('Through followers', links), byKind]),
    items.length > 0 && [h('h3', null, 'Items that carry most'), table([], byItem)],
  ];
}

/** @type {(page: Page, user: string, effect: PinEffect) => Content} */
function pinEffect(page, user, { before, after, leaving, entering }) {
  const change = after.influence - before.influence;
  const net = h('strong', { class: change < 0 ? 'left' : 'entered' }, `${change < 0 ? '−' : '+'}${number(Math.abs(change), 2)}`);
  const influence = `from ${number(before.influence, 1)} to ${number(after.influence, 1)}`;
  return h(
    'div',
    { class: 'pin-effect' },
    h(
      'p',
      null,
      `Pinning them would take the influence ${influence} (`,
      net,
      `), and the spend from ${money(before.spend)} to ${money(after.spend)}.`,
    ),
    h('p', { class: 'leaving' }, leaving.length ? ['Would leave: ', people(page, 'leaving', leaving, NAMES_SHOWN)] : 'Nobody would leave.'),
    entering.length > 0 && h('p', null, 'Would enter too: ', people(page, 'entering', entering, NAMES_SHOWN)),
    warningList(after.warnings),
    h('div', { class: 'toolbar' }, ruleButton(page, user, 'include', { id: 'pin' })),
  );
}

/** @type {(page: Page, standing: Standing) => Content} */
function account(page, { profile, gain, pin, pinFault }) {
  const { user, name, eligible } = profile;
  const says = (/** @type {string} */ text) => h('p', null, h('strong', null, person(page, user, name)), ` ${text}`);
  if (!eligible) return says('is not eligible, so no campaign can pick or pin them.');
  if (!gain) return says('has no link or activity, so they cannot be a seed yet.');
  if (gain.rank) return [says(`adds ${number(gain.gain, 2)} as seed ${gain.rank}.`), sources(gain)];
  return [
    says(campaignOf(page.state)?.options.exclude.includes(user) ? 'is excluded.' : 'is not a seed.'),
    pin ? pinEffect(page, user, pin) : h('p', null, `They cannot be pinned: ${pinFault}`),
    h('h3', null, 'What they bring'),
    detail(`If no seed had to make room for them, that would be ${number(gain.gain, 2)}.`),
    sources(gain),
  ];
}

export const standing = (/** @type {Page} */ page) =>
  answered(page, standingQuestion(page.state), 'Working it out…', (value, answer) => [account(page, value), asOf(page, answer)]);

/**
 * On a narrow screen the answer stands under the row that was chosen, and is brought into view when it comes.
 * @type {(page: Page, id: string, columns: number) => Content}
 */
export function standingRow(page, id, columns) {
  const { state } = page;
  const key = JSON.stringify([chosenUser(state), answerTo(state, standingQuestion(state)) !== null]);
  return h('tr', { key, class: 'standing', ref: reveal }, h('td', { id, colSpan: columns }, standing(page)));
}
