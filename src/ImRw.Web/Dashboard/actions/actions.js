// All that a user can do. Views call these, and change nothing themselves.
/** @import { Address, Api, Changes, Question, State, Store } from '../types.js' */
/** @import { Browser } from '../browser.js' */
import { formatAddress } from '../model/address.js';
import { nothingKnown } from '../model/state.js';
import { faultOfToken } from '../model/wording.js';
import { createDownloads } from './downloads.js';
import { createEditing } from './editing.js';
import { createPicking } from './picking.js';
import { createWaves } from './waves.js';
import { createWrites } from './writes.js';

const TOAST_MS = 5000;
const FAILURE_MS = 12_000;

/** @typedef {{ store: Store, api: Api, browser: Browser, toast(toast: NonNullable<State['toast']>): void, pollNow(): void }} Means */

/** @param {Omit<Means, 'toast'>} given */
export function createActions(given) {
  const { store, browser, pollNow } = given;

  /** @type {Means['toast']} */
  function toast(message) {
    store.set({ toast: message });
    setTimeout(() => store.get().toast === message && store.set({ toast: null }), message.failed ? FAILURE_MS : TOAST_MS);
  }

  /** @type {(choices: Partial<Address>, replace?: boolean) => void} */
  const choose = (choices, replace) => browser.go(formatAddress({ ...store.get().address, ...choices }), replace);

  /** @param {Changes} changes */
  function draftWhatIf(changes) {
    const { whatIfDraft, address } = store.get();
    store.set({ whatIfDraft: { ...(whatIfDraft ?? address.whatIf), ...changes } });
  }

  /** @param {(Question<any> | null)[]} questions */
  function refresh(...questions) {
    const kept = Object.entries(store.get().answers).filter(([slot]) => !questions.some((question) => question?.slot === slot));
    store.set({ answers: Object.fromEntries(kept) });
  }

  /** @param {string | null} token */
  function useToken(token) {
    browser.keepToken(token);
    store.set({ ...nothingKnown(), link: 'connecting', token: { held: token !== null, asking: false, fault: '' } });
    pollNow();
  }

  const means = { ...given, toast };
  const writes = createWrites(means);
  const picking = createPicking(means, draftWhatIf);
  return {
    ...createDownloads(means),
    ...createEditing(means, writes, picking),
    ...createWaves(means, writes),
    typePeople: picking.type,
    pickPeople: picking.pick,
    matchPeople: picking.match,
    choose,
    refresh,
    draftWhatIf,

    async sendWhatIf() {
      if (!(await picking.matchAll('what-if'))) return;
      const { whatIfDraft, address, answers } = store.get();
      store.set({ answers: Object.fromEntries(Object.entries(answers).filter(([slot]) => slot !== 'what-if')), whatIfDraft: null });
      choose({ whatIf: whatIfDraft ?? address.whatIf ?? {} });
    },

    /** @param {string} typed */
    signIn(typed) {
      const fault = faultOfToken(typed.trim());
      if (fault) store.set({ token: { ...store.get().token, fault } });
      else useToken(typed.trim());
    },

    signOut: () => useToken(null),

    askForToken: () => store.set({ token: { ...store.get().token, asking: true } }),

    /** @param {string} theme */
    setTheme(theme) {
      browser.keepTheme(theme);
      store.set({ theme });
    },
  };
}
