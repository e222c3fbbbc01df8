// Creating, changing and deleting campaigns: in the editor, and by pinning or excluding one user.
/** @import { Campaign, Editor, Options, Rule } from '../types.js' */
/** @import { Means } from './actions.js' */
import { formatAddress } from '../model/address.js';
import { faultOf, fromFields, keyOf, merge, place, summary, toFields, usualOptions } from '../model/options.js';
import { askFilters } from '../model/questions.js';
import { campaignOf, may } from '../model/state.js';
import { quoted } from '../model/text.js';
import { describe, Refusal, statusOf } from '../model/wording.js';

const TRIES = 3;
const LONGEST_STEM = 54;
const MOST_FILTERS_LISTED = 1000;

/**
 * @param {Means} means
 * @param {ReturnType<typeof import('./writes.js').createWrites>} writes
 * @param {ReturnType<typeof import('./picking.js').createPicking>} picking
 */
export function createEditing({ store, api, browser, toast }, writes, picking) {
  let opened = 0;

  const fail = (/** @type {unknown} */ error) => toast({ text: describe(error), failed: true });
  const isOpen = (/** @type {number} */ id) => store.get().editor?.id === id;

  /** @type {(id: number, changes: Partial<Editor>) => void} */
  function update(id, changes) {
    const { editor } = store.get();
    if (editor?.id === id) store.set({ editor: { ...editor, ...changes } });
  }

  /** @type {(title: string, options: Options, more?: Partial<Editor>) => void} */
  function open(title, options, more) {
    const blank = { note: '', name: '', version: null, fault: '', doubts: '', saving: false };
    picking.clear('editor');
    store.set({ editor: { ...blank, id: ++opened, title, fields: toFields(options), base: options, ...more } });
  }

  function close() {
    picking.clear('editor');
    store.set({ editor: null });
  }

  /** @type {(campaign: Campaign, note?: string) => void} */
  function copy({ name, options }, note = '') {
    const candidate = (/** @type {number} */ number) => `${name.slice(0, LONGEST_STEM)}-copy${number > 1 ? `-${number}` : ''}`;
    let number = 1;
    while (store.get().campaigns?.some((campaign) => campaign.name === candidate(number))) number++;
    open(`Copy ${name}`, options, { note, name: candidate(number) });
  }

  /** @param {Campaign} campaign */
  function edit(campaign) {
    const { name, options, version, stored } = campaign;
    if (stored) open(`Edit ${name}`, options, { name, version });
    else copy(campaign, `${name} comes from the worker's configuration, so your change is saved as a campaign of its own.`);
  }

  /**
   * The tracker takes a segment or a category that has yet to arrive, but one that is typed here is more likely a slip.
   * @type {(options: Options, base: Options) => Promise<string>}
   */
  async function doubtsAbout({ audience, category }, base) {
    if ((audience === base.audience && category === base.category) || !may(store.get(), 'query')) return '';
    const known = await askFilters(api).catch(() => null);
    /** @type {(names: string[] | undefined, name: string) => boolean} */
    const lacks = (names, name) => names !== undefined && names.length < MOST_FILTERS_LISTED && !names.includes(name);
    return [
      audience && audience !== base.audience && lacks(known?.segments, audience) ? `Nobody is in segment ${quoted(audience)}. ` : '',
      category && category !== base.category && lacks(known?.categories, category) ? `No item is in category ${quoted(category)}. ` : '',
    ].join('');
  }

  /**
   * Nothing is stored over another's change. The form gets both, and the user decides.
   * @type {(editor: Editor) => Promise<void>}
   */
  async function write({ id, name, fields, base, version }) {
    const options = fromFields(fields);
    const latest = version ? await writes.latest(name) : null;
    if (!isOpen(id)) return;
    if (!latest && version)
      return update(id, { version: null, fault: 'Someone else has deleted this campaign. Save again to create it anew.' });
    if (latest && keyOf(latest.options) !== keyOf(base)) {
      const fault = `Someone else has changed this campaign to: ${summary(latest.options)}. The form now has their changes and yours.`;
      const both = toFields(merge(base, options, latest.options));
      return update(id, { base: latest.options, version: latest.version, fields: both, fault: `${fault} Save again to store them.` });
    }

    const taken = new Refusal(409, `There is a campaign called ${name} already. Choose another name.`);
    const stored = await writes
      .store(name, options, latest?.version)
      .catch((error) => Promise.reject(!latest && statusOf(error) === 412 ? taken : error));
    if (isOpen(id)) {
      close();
      const { view, campaign } = store.get().address;
      if (campaign !== name) browser.go(formatAddress({ view, campaign: name }));
      toast({ text: `Saved ${name}.` });
    } else {
      // A request cannot be called back, so a save that was cancelled on its way is undone.
      await (latest ? writes.store(name, latest.options, stored.version) : writes.remove(name, stored.version)).then(
        () => toast({ text: `Cancelled. The change to ${name} was already on its way, and has been undone.` }),
        (error) =>
          toast({
            text: `The change to ${name} was stored before you cancelled, and could not be undone. ${describe(error)}`,
            failed: true,
          }),
      );
    }
  }

  /** @param {number} id */
  async function checkAndWrite(id) {
    const editor = (await picking.matchAll('editor')) ? store.get().editor : null;
    if (editor?.id !== id) return;
    const options = fromFields(editor.fields);
    if (faultOf(options)) return update(id, { fault: faultOf(options) });
    const doubts = await doubtsAbout(options, editor.base);
    if (doubts && doubts !== editor.doubts) return update(id, { doubts, fault: `${doubts}Save again to keep it so.` });
    await writes.inTurn(() => write(editor));
  }

  /**
   * A rule is set on the latest options, so it is safe to set again after someone else's change.
   * @type {(name: string, user: string, rule: Rule | null) => Promise<unknown>}
   */
  async function writeRule(name, user, rule) {
    for (let tries = 1; ; tries++) {
      const { options, version } = await api.get('/v1/campaigns/{name}', { name });
      const placed = place(options, [user], rule);
      if (faultOf(placed)) throw new Refusal(400, faultOf(placed));
      try {
        return await writes.store(name, placed, version);
      } catch (error) {
        if (statusOf(error) !== 412 || tries === TRIES) throw error;
      }
    }
  }

  return {
    create: (options = usualOptions(), title = 'New campaign') => open(title, options),
    edit,
    copy,
    closeEditor: close,
    updateEditor: update,

    async save() {
      const { editor } = store.get();
      if (!editor || editor.saving) return;
      update(editor.id, { saving: true, fault: '' });
      await checkAndWrite(editor.id).catch((error) => (isOpen(editor.id) ? update(editor.id, { fault: describe(error) }) : fail(error)));
      update(editor.id, { saving: false });
    },

    /** @type {(user: string, rule: Rule | null) => void} */
    setRule(user, rule) {
      const campaign = campaignOf(store.get());
      if (!campaign) return;
      if (!campaign.stored) return edit({ ...campaign, options: place(campaign.options, [user], rule) });
      const done = rule === 'include' ? 'pinned' : rule === 'exclude' ? 'excluded' : 'released';
      writes.inTurn(() => writeRule(campaign.name, user, rule)).then(() => toast({ user, text: `is ${done} in ${campaign.name}.` }), fail);
    },

    /** @param {Campaign | null} deleting */
    askToDelete: (deleting) => store.set({ deleting }),

    async confirmDelete() {
      const { deleting } = store.get();
      if (!deleting) return;
      store.set({ deleting: null });
      try {
        await writes.inTurn(() => writes.remove(deleting.name, deleting.version));
        const { view, campaign } = store.get().address;
        if (campaign === deleting.name) browser.go(formatAddress({ view }));
        toast({ text: `Deleted ${deleting.name}.` });
      } catch (error) {
        fail(error);
      }
    },
  };
}
