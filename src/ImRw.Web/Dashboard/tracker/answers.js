// Keeps the store's answers in step with the questions that the state asks. An answer never stands under another question than its own.
/** @import { Answer, Api, Question, State, Store } from '../types.js' */
import { answerTo, setOf } from '../model/state.js';
import { describe, passes } from '../model/wording.js';

const RETRY_MS = 2000;

/** @type {(ms: number) => Promise<void>} */
const pause = (ms) => (ms ? new Promise((resolve) => setTimeout(resolve, ms)) : Promise.resolve());

/**
 * @param {Store} store
 * @param {Api} api
 * @param {(state: State) => Question<unknown>[]} questionsOf
 * @param {() => boolean} isWatched Whether anyone is looking. A hidden page costs the tracker no questions.
 */
export function keepAnswering(store, api, questionsOf, isWatched) {
  /** @type {Map<string, { key: string, ending: AbortController }>} */
  const running = new Map();

  /** @type {(slot: string, delayMs: number, signal: AbortSignal) => Promise<Answer<unknown> | null>} */
  async function ask(slot, delayMs, signal) {
    await pause(delayMs);
    const state = store.get();
    const question = questionsOf(state).find((wanted) => wanted.slot === slot);
    if (!question || signal.aborted) return null;
    const { key, stamp } = question;
    const held = answerTo(state, question);
    const sequence = setOf(state)?.sequence ?? 0;
    try {
      return { key, stamp, sequence, value: await question.ask(api, signal, held?.value), at: Date.now() };
    } catch (error) {
      return { sequence, at: Date.now(), ...held, key, stamp, fault: describe(error), passing: passes(error) };
    }
  }

  /** @type {(question: Question<unknown>, delayMs: number) => Promise<void>} */
  async function run({ slot, key }, delayMs) {
    const ending = new AbortController();
    running.set(slot, { key, ending });
    const answer = await ask(slot, delayMs, ending.signal);
    if (ending.signal.aborted) return;
    running.delete(slot);
    store.set({ answers: { ...store.get().answers, ...(answer && { [slot]: answer }) } });
  }

  store.subscribe(() => {
    const state = store.get();
    const questions = questionsOf(state);
    /** @type {(entry: [string, { key: string }]) => boolean} */
    const isWanted = ([slot, { key }]) => questions.some((question) => question.slot === slot && question.key === key);
    for (const [slot, { ending }] of [...running].filter((entry) => !isWanted(entry))) {
      ending.abort();
      running.delete(slot);
    }

    const held = Object.entries(state.answers);
    if (!held.every(isWanted)) store.set({ answers: Object.fromEntries(held.filter(isWanted)) });
    for (const question of questions.filter(({ slot }) => !running.has(slot) && isWatched())) {
      const answer = answerTo(state, question);
      if (!answer) run(question, question.delayMs ?? 0);
      else if (answer.passing) run(question, RETRY_MS);
      else if (answer.stamp !== question.stamp) run(question, Math.max(0, answer.at + (question.restMs ?? 0) - Date.now()));
    }
  });
}
