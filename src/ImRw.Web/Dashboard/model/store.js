// The one place where the page's state lives. It is replaced, never changed.
/** @import { State } from '../types.js' */

/** @param {State} initial */
export function createStore(initial) {
  let state = initial;
  let told = true;
  /** @type {((state: State) => void)[]} */
  const listeners = [];

  function tell() {
    told = true;
    listeners.forEach((listener) => listener(state));
  }

  return {
    get: () => state,

    /**
     * Listeners hear once of all the changes that are made together.
     * @param {Partial<State>} changes
     */
    set(changes) {
      state = { ...state, ...changes };
      if (told) queueMicrotask(tell);
      told = false;
    },

    /** @param {(state: State) => void} listener */
    subscribe(listener) {
      listeners.push(listener);
    },
  };
}
