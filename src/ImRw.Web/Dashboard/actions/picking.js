// The boxes in which people are pinned or excluded. What is typed there becomes users, or stops the form: it is never ignored.
/** @import { Api, Changes, Picker, Rule } from '../types.js' */
/** @import { Means } from './actions.js' */
import { fromLine, place } from '../model/options.js';
import { may } from '../model/state.js';
import { folded } from '../model/text.js';
import { describe } from '../model/wording.js';

/** Each name takes a pass over all users. */
const MOST_NAMES = 50;

/** @typedef {'editor' | 'what-if'} Form */

/** @type {(form: Form, rule: Rule) => string} */
export const pickerOf = (form, rule) => `${form}-${rule}`;

/**
 * Reads each line as an id or a whole name, or else as several of them with commas, semicolons or tabs between.
 * @type {(api: Api, text: string, byName: boolean) => Promise<{ users: string[], unmatched: string[] }>}
 */
export async function findPeople(api, text, byName) {
  const lines = text.split('\n').map(fromLine).filter(Boolean);
  const partsOf = (/** @type {string} */ line) =>
    line
      .split(/[,;\t]/)
      .map(fromLine)
      .filter(Boolean);
  const profiles = await api.profilesOf([...new Set([...lines, ...lines.flatMap(partsOf)])]);
  const ids = new Set(profiles.filter(({ known, name, segments }) => known || name || segments.length).map(({ user }) => user));
  let searches = byName ? MOST_NAMES : 0;

  /** @type {(typed: string) => Promise<string | null>} */
  async function userOf(typed) {
    if (ids.has(typed)) return typed;
    if (!folded(typed) || searches-- <= 0) return null;
    const namesakes = (await api.get('/v1/users', { q: typed })).filter(({ name }) => folded(name ?? '') === folded(typed));
    return namesakes.length === 1 ? namesakes[0].user : null;
  }

  /** @type {string[][]} */
  const [users, unmatched] = [[], []];
  for (const line of lines) {
    const whole = await userOf(line);
    const parts = partsOf(line);
    if (whole) users.push(whole);
    else if (parts.length < 2) unmatched.push(line);
    else {
      for (const part of parts) {
        const user = await userOf(part);
        (user ? users : unmatched).push(user ?? part);
      }
    }
  }
  return { users, unmatched };
}

/**
 * @param {Means} means
 * @param {(changes: Changes) => void} draftWhatIf
 */
export function createPicking({ store, api, toast }, draftWhatIf) {
  /** @type {(form: Form, rule: Rule, picker: Picker) => void} */
  const show = (form, rule, picker) => store.set({ pickers: { ...store.get().pickers, [pickerOf(form, rule)]: picker } });

  /** @type {(form: Form, rule: Rule) => string} */
  const textOf = (form, rule) => store.get().pickers[pickerOf(form, rule)]?.text ?? '';

  /** @type {(form: Form, users: string[], rule: Rule | null) => void} */
  function pick(form, users, rule) {
    const { editor, whatIfDraft, address } = store.get();
    if (form === 'what-if') draftWhatIf(place({ include: [], exclude: [], ...(whatIfDraft ?? address.whatIf) }, users, rule));
    else if (editor) store.set({ editor: { ...editor, fields: place(editor.fields, users, rule) } });
  }

  /**
   * Gives whether the box is empty afterwards.
   * @type {(form: Form, rule: Rule) => Promise<boolean>}
   */
  async function match(form, rule) {
    const text = textOf(form, rule);
    if (!text.trim()) return true;
    try {
      const { users, unmatched } = await findPeople(api, text, may(store.get(), 'query'));
      if (textOf(form, rule) !== text) return textOf(form, rule) === '';
      pick(form, users, rule);
      show(form, rule, { text: unmatched.join('\n'), unmatched });
      return unmatched.length === 0;
    } catch (error) {
      toast({ text: describe(error), failed: true });
      show(form, rule, { text, unmatched: text.split('\n').map(fromLine).filter(Boolean) });
      return false;
    }
  }

  return {
    pick,
    match,

    /** @type {(form: Form, rule: Rule, text: string) => void} */
    type: (form, rule, text) => show(form, rule, { text, unmatched: [] }),

    matchAll: async (/** @type {Form} */ form) => [await match(form, 'include'), await match(form, 'exclude')].every(Boolean),

    /** @param {Form} form */
    clear: (form) =>
      store.set({ pickers: Object.fromEntries(Object.entries(store.get().pickers).filter(([name]) => !name.startsWith(form))) }),
  };
}
