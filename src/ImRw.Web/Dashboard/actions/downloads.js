// A download is made from what is on the screen, so the file and the screen always agree.
/** @import { Means } from './actions.js' */
import { fileName, reachCsv, seedsCsv } from '../model/csv.js';
import { askReach, reachQuestion } from '../model/questions.js';
import { answerTo, setOf } from '../model/state.js';
import { describe } from '../model/wording.js';

const EVERYONE = 2 ** 31 - 1;

/** @param {Means} means */
export const createDownloads = ({ store, api, browser, toast }) => ({
  async downloadSeeds() {
    const set = setOf(store.get());
    if (!set) return;
    const users = set.seeds.map((seed) => seed.user);
    const found = await api.profilesOf(users).catch(() => null);
    const profiles = found ? new Map(found.map((profile) => [profile.user, profile])) : store.get().profiles;
    browser.save(fileName(set.campaign, 'seeds'), seedsCsv(set, profiles));
    if (users.some((user) => !profiles.has(user)))
      toast({ text: 'The file lacks names, which the tracker cannot give just now.', failed: true });
  },

  /** The screen may hold only the head of the list. The whole list then replaces it. */
  async downloadReach() {
    const state = store.get();
    const question = reachQuestion(state);
    const held = answerTo(state, question);
    if (!question || !held?.value) return;
    try {
      if (held.value.next != null) toast({ text: 'Working out the whole list…' });
      const value = held.value.next == null ? held.value : await askReach(api, state, EVERYONE, undefined, held.value);
      const whole = { key: held.key, stamp: held.stamp, value, sequence: setOf(state)?.sequence ?? 0, at: Date.now() };
      const stillShown = reachQuestion(store.get())?.key === held.key;
      if (value !== held.value && stillShown) store.set({ answers: { ...store.get().answers, [question.slot]: whole } });
      browser.save(fileName(state.address.campaign, 'reach', state.address.segment), reachCsv(value));
    } catch (error) {
      toast({ text: describe(error), failed: true });
    }
  },
});
