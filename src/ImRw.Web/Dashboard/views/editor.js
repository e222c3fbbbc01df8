// The dialogs that store and delete campaigns.
/** @import { Changes, Page } from '../types.js' */
/** @import { InputHTMLAttributes as Attributes } from 'preact' */
import { h } from '../vendor/preact.mjs';
import { Dialog } from './parts/dialog.js';
import { button, sending } from './parts/elements.js';
import { field, optionFields, peoplePicker } from './parts/fields.js';

const NAME = Object.freeze({
  name: 'campaign',
  required: true,
  maxLength: 64,
  pattern: '[A-Za-z0-9_\\-][A-Za-z0-9._\\-]*',
  title: 'Letters, digits, dots, dashes and underscores',
  placeholder: 'spring-launch',
});

/** @param {Page} page */
export function editorDialog(page) {
  const { state, act } = page;
  if (!state.editor) return null;
  const { id, title, note, name, fields, version, fault, saving } = state.editor;
  const change = (/** @type {Changes} */ changes) => saving || act.updateEditor(id, { fields: { ...fields, ...changes } });
  const leastGain = /** @type {const} */ ({
    name: 'minImprovement',
    value: fields.minImprovement,
    type: 'number',
    min: 0,
    step: 'any',
    placeholder: '0',
  });
  /** @type {(option: 'seedsFrom' | 'adoptedItem' | 'adoptedCategory', placeholder: string, list?: string) => Attributes} */
  const text = (option, placeholder, list) => ({ name: option, value: fields[option], placeholder, list });
  const tick = () => change({ avoidInvited: !fields.avoidInvited });
  const form = h(
    'form',
    { onSubmit: sending(act.save), 'aria-busy': saving },
    h(
      'div',
      { class: 'fields', inert: saving },
      field('Name', 'whole', { ...NAME, value: name, readOnly: Boolean(version) }, (typed) => act.updateEditor(id, { name: typed })),
      optionFields(fields, change, Boolean(version)),
      peoplePicker(page, 'editor', 'include', 'Pinned', fields.include),
      peoplePicker(page, 'editor', 'exclude', 'Excluded', fields.exclude),
      field('Seeds only from segment', 'half', text('seedsFrom', 'anyone', 'segment-names'), (seedsFrom) => change({ seedsFrom })),
      h(
        'label',
        { class: 'half tick' },
        h('input', { type: 'checkbox', name: 'avoidInvited', checked: fields.avoidInvited, onChange: tick }),
        'Keep clear of whom other campaigns invite',
      ),
      field('Item that means adoption', 'half', text('adoptedItem', 'none'), (adoptedItem) => change({ adoptedItem })),
      field('Category that means adoption', 'half', text('adoptedCategory', 'none', 'category-names'), (adoptedCategory) =>
        change({ adoptedCategory }),
      ),
      field('Replace seeds only for a gain of at least (0.01 is 1%)', 'whole', leastGain, (minImprovement) => change({ minImprovement })),
    ),
    h('p', { id: 'editor-error', class: 'error', role: 'alert' }, fault),
    h(
      'div',
      { class: 'toolbar end' },
      button('Cancel', act.closeEditor, { id: 'cancel' }),
      h('button', { id: 'save', class: 'primary', 'aria-disabled': saving || undefined }, saving ? 'Saving…' : 'Save'),
    ),
  );
  return h(Dialog, { key: id, id: 'editor', title, onClose: act.closeEditor }, h('p', { id: 'editor-note', class: 'detail' }, note), form);
}

export function deleteDialog(/** @type {Page} */ { state, act }) {
  if (!state.deleting) return null;
  const onClose = () => act.askToDelete(null);
  return h(
    Dialog,
    { id: 'confirm', title: `Delete ${state.deleting.name}?`, onClose },
    h('p', null, 'No more seed sets are published for it, and its subscribers are told that it has ended.'),
    h(
      'div',
      { class: 'toolbar end' },
      button('Cancel', onClose),
      button('Delete', act.confirmDelete, { id: 'confirm-delete', class: 'danger' }),
    ),
  );
}
