/** @import { Question, State } from '../../src/ImRw.Web/Dashboard/types.js' */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as settle } from 'node:timers/promises';
import { answerTo } from '../../src/ImRw.Web/Dashboard/model/state.js';
import { createStore } from '../../src/ImRw.Web/Dashboard/model/store.js';
import { Refusal } from '../../src/ImRw.Web/Dashboard/model/wording.js';
import { keepAnswering } from '../../src/ImRw.Web/Dashboard/tracker/answers.js';
import { createApi } from '../../src/ImRw.Web/Dashboard/tracker/api.js';
import { liveState } from './fixtures.js';

/** A page that asks about the address's user, stamped with its page. The test gives the answers. */
function asker() {
  const store = createStore(liveState(''));
  /** @type {{ resolve(value: string): void, reject(error: Error): void }[]} */
  const asked = [];
  /** @type {(state: State) => Question<string>} */
  const question = ({ address }) => ({
    slot: 'slot',
    key: address.user,
    stamp: address.page,
    ask: () => new Promise((resolve, reject) => asked.push({ resolve, reject })),
  });
  const api = createApi(() => null);
  keepAnswering(
    store,
    api,
    (state) => [question(state)],
    () => true,
  );
  return {
    asked,
    /** @type {(user: string, page?: number) => Promise<void>} */
    choose(user, page = 1) {
      store.set({ address: { ...store.get().address, user, page } });
      return settle();
    },
    shown: () => settle().then(() => answerTo(store.get(), question(store.get()))),
  };
}

test('a late answer never lands under a later question', async () => {
  const { asked, choose, shown } = asker();
  await choose('ann');
  await choose('bob');
  asked[1].resolve('of bob');
  asked[0].resolve('of ann');
  assert.equal((await shown())?.value, 'of bob');
  await choose('cy');
  assert.equal(await shown(), null);
});

test('an answer stands while it is asked again, and beside the fault if that fails', async () => {
  const { asked, choose, shown } = asker();
  await choose('ann');
  asked[0].resolve('first');
  await shown();
  await choose('ann', 2);
  assert.equal((await shown())?.value, 'first');
  asked[1].reject(new Refusal(422, 'Too long.'));
  const answer = await shown();
  assert.deepEqual([answer?.value, answer?.fault, asked.length], ['first', 'Too long.', 2]);
});
