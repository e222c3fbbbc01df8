// Inviting a wave, and recording what people answer.
/** @import { OutcomeStatus, State } from '../types.js' */
/** @import { Means } from './actions.js' */
import { fileName, outcomesCsv } from '../model/csv.js';
import { settled } from '../model/state.js';
import { count, quoted } from '../model/text.js';
import { describe } from '../model/wording.js';

const UNKNOWN_NAMED = 5;
const EVERYONE = 2 ** 31 - 1;

/**
 * @param {Means} means
 * @param {ReturnType<typeof import('./writes.js').createWrites>} writes
 */
export function createWaves({ store, api, browser, toast }, writes) {
  const fail = (/** @type {unknown} */ error) => toast({ text: describe(error), failed: true });
  const noteRecorded = () => store.set({ recorded: store.get().recorded + 1 });

  /** @param {Partial<NonNullable<State['inviting']>>} changes */
  function update(changes) {
    const { inviting } = store.get();
    if (inviting) store.set({ inviting: { ...inviting, ...changes } });
  }

  /** @param {Parameters<typeof api.record>[1]} outcomes */
  async function record(outcomes) {
    const { campaign } = store.get().address;
    const answer = await writes.inTurn(() => api.record(campaign, outcomes));
    noteRecorded();
    return answer;
  }

  return {
    askToInvite() {
      const set = settled(store.get())?.set;
      if (set) store.set({ inviting: { set, holdOut: '0', sending: false, fault: '' } });
    },

    setHoldOut: (/** @type {string} */ holdOut) => update({ holdOut }),

    closeInvite: () => store.set({ inviting: null }),

    async invite() {
      const { inviting } = store.get();
      if (!inviting || inviting.sending) return;
      const { campaign, seeds } = inviting.set;
      const request = { users: seeds.map((seed) => seed.user), holdOut: Number(inviting.holdOut) / 100 };
      update({ sending: true, fault: '' });
      try {
        const { number, invited, heldOut, repeated } = await writes.inTurn(() => api.invite(campaign, request));
        browser.save(fileName(campaign, 'wave', String(number)), outcomesCsv(campaign, invited));
        store.set({ inviting: null });
        noteRecorded();
        toast({
          text: `Wave ${number}${repeated ? ' was invited before' : ''}: ${invited.length} to contact, ${heldOut.length} held out.`,
        });
      } catch (error) {
        if (store.get().inviting) update({ sending: false, fault: describe(error) });
        else fail(error);
      }
    },

    /** @type {(user: string, status: OutcomeStatus) => Promise<void>} */
    record: (user, status) =>
      record({ outcomes: [{ user, status }] }).then(
        () => toast({ user, text: status === 'none' ? 'has no outcome any more.' : `is recorded as ${status}.` }),
        fail,
      ),

    /** @param {Blob} file */
    recordFile: (file) =>
      record(file).then(({ recorded, unknown }) => {
        const named = unknown.slice(0, UNKNOWN_NAMED).map(quoted).join(', ');
        const doubt = unknown.length ? ` But the tracker knows nothing of ${count(unknown.length, 'user')}, such as ${named}.` : '';
        toast({ text: `Recorded ${count(recorded, 'outcome')}.${doubt}`, failed: unknown.length > 0 });
      }, fail),

    downloadOutcomes() {
      const { campaign, status } = store.get().address;
      api
        .get('/v1/campaigns/{name}/outcomes', { name: campaign, status, limit: EVERYONE })
        .then(({ outcomes }) => browser.save(fileName(campaign, 'outcomes', status), outcomesCsv(campaign, outcomes)), fail);
    },
  };
}
