// Shows an answer, or why there is none, and marks one that a newer seed set has overtaken.
/** @import { Answer, Content, Page, Question } from '../../types.js' */
import { answerTo, may, setOf } from '../../model/state.js';
import { clock, number } from '../../model/text.js';
import { h } from '../../vendor/preact.mjs';
import { button, empty } from './elements.js';

/** @param {Page} page */
export function whyNotAsked({ state, act }) {
  if (!may(state, 'query'))
    return empty('This token can look, but not ask questions. ', button('Enter another', act.askForToken, { class: 'link' }));
  return empty(state.status?.caughtUp ? 'Waiting for seeds to be selected…' : 'Waiting for the tracker to catch up…');
}

/**
 * @template Value
 * @param {Page} page
 * @param {Question<Value> | null} question
 * @param {string} waiting
 * @param {(value: Value, answer: Answer<Value>) => Content} show
 * @returns {Content}
 */
export function answered(page, question, waiting, show) {
  if (!question) return whyNotAsked(page);
  const answer = answerTo(page.state, question);
  if (!answer) return empty(waiting);
  const retry = answer.passing ? 'Trying again…' : button('Try again', () => page.act.refresh(question), { class: 'link' });
  return [answer.fault && h('p', { class: 'error' }, answer.fault, ' ', retry), answer.value !== undefined && show(answer.value, answer)];
}

/**
 * Says which seed set an answer is of. With no way to refresh it, it is one that follows the sets by itself.
 * @type {(page: Page, answer: { sequence: number, at: number }, refresh?: () => void, overtaken?: boolean) => Content}
 */
export function asOf({ state }, { sequence, at }, refresh, overtaken = false) {
  const outdated = overtaken || (setOf(state)?.sequence ?? 0) > sequence;
  const remedy = refresh ? button('Refresh', refresh, { class: 'link refresh' }) : 'Updating…';
  return h(
    'p',
    { class: `detail as-of${outdated ? ' outdated' : ''}`, 'aria-live': 'off' },
    `As of set ${number(sequence)}, at ${clock(at)}.`,
    outdated && [' There is a newer set. ', remedy],
  );
}
