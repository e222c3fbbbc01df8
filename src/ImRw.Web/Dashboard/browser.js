// What the page needs of the browser beside drawing: the address, storage, the window's width, and saving files.
/** @import { Store } from './types.js' */
import { formatAddress, parseAddress } from './model/address.js';
import { faultOfToken } from './model/wording.js';

const TOKEN = 'imrw-token';
const THEME = 'imrw-theme';

/** Below this width the cards stand one under another, as in views.css. */
const NARROW = '(max-width: 1099px)';

/** @typedef {ReturnType<typeof connectBrowser>} Browser */

/** @param {Store} store */
export function connectBrowser(store) {
  const narrow = matchMedia(NARROW);

  function token() {
    const kept = sessionStorage.getItem(TOKEN);
    return kept && !faultOfToken(kept) ? kept : null;
  }

  function readAddress() {
    const before = store.get().address;
    const address = parseAddress(location.hash);
    const sameWhatIf = JSON.stringify([before.campaign, before.whatIf]) === JSON.stringify([address.campaign, address.whatIf]);
    store.set({ address, ...(!sameWhatIf && { whatIfDraft: null, pickers: {} }) });
  }

  /** @type {(hash: string, replace?: boolean) => void} */
  function go(hash, replace) {
    history[replace || hash === location.hash ? 'replaceState' : 'pushState'](null, '', hash);
    readAddress();
  }

  addEventListener('hashchange', readAddress);
  narrow.addEventListener('change', () => store.set({ narrow: narrow.matches }));

  // An address with no campaign gets the one that is shown, so that no other can take its place unnoticed.
  store.subscribe(() => {
    const { address, campaigns } = store.get();
    const usual = campaigns?.find(({ name }) => name === 'default') ?? campaigns?.[0];
    if (!address.campaign && usual) go(formatAddress({ ...address, campaign: usual.name }), true);
  });
  store.set({
    narrow: narrow.matches,
    theme: localStorage.getItem(THEME) ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'),
    token: { held: token() !== null, asking: false, fault: '' },
  });

  return {
    go,
    token,
    keepToken: (/** @type {string | null} */ secret) =>
      secret === null ? sessionStorage.removeItem(TOKEN) : sessionStorage.setItem(TOKEN, secret),
    keepTheme: (/** @type {string} */ theme) => localStorage.setItem(THEME, theme),

    /** @type {(name: string, csv: string) => void} */
    save(name, csv) {
      const link = document.createElement('a');
      link.href = URL.createObjectURL(new Blob([csv], { type: 'text/csv;charset=utf-8' }));
      link.download = name;
      link.click();
      URL.revokeObjectURL(link.href);
    },
  };
}
