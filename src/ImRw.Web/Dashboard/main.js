// Puts the page together: one store, the tracker and the browser that feed it, and views that are drawn from it.
import { createActions } from './actions/actions.js';
import { connectBrowser } from './browser.js';
import { parseAddress } from './model/address.js';
import { questionsOf } from './model/questions.js';
import { initialState } from './model/state.js';
import { createStore } from './model/store.js';
import { keepAnswering } from './tracker/answers.js';
import { createApi } from './tracker/api.js';
import { keepFollowing, keepPolling } from './tracker/live.js';
import { keepNames } from './tracker/names.js';
import { render } from './vendor/preact.mjs';
import { frame } from './views/frame.js';
import { keepingFocus } from './views/parts/focus.js';

/** @param {HTMLElement} root */
function start(root) {
  const store = createStore(initialState(parseAddress(location.hash)));
  const browser = connectBrowser(store);
  const api = createApi(browser.token);
  const pollNow = keepPolling(store, api);
  const act = createActions({ store, api, browser, pollNow });
  const lookUpNames = keepNames(store, api);
  keepFollowing(store, api, pollNow);
  keepAnswering(store, api, questionsOf, () => !document.hidden);

  store.subscribe(() => {
    const state = store.get();
    /** @type {Set<string>} */
    const shown = new Set();
    /** @type {import('./types.js').Page['nameOf']} */
    const nameOf = (user, given) => {
      shown.add(user);
      return (state.profiles.has(user) ? state.profiles.get(user)?.name : given) ?? null;
    };
    document.documentElement.dataset.theme = state.theme;
    keepingFocus(() => render(frame({ state, act, nameOf }), root));
    if (!document.hidden) lookUpNames(shown);
  });
}

start(document.body.appendChild(document.createElement('div')));
