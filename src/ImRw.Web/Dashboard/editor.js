// The dialogs that store and delete campaigns. Each write names the version that it started from, so nobody's change is lost.
import { campaignPath, describe, json, request } from './api.js';
import { byId, plain } from './dom.js';
import { toast, toastFailure } from './feedback.js';
import { loadCategories, loadSegments, readOptions, writeOptions } from './options.js';
import { profilesOf } from './people.js';
import { choose, noteWrite, state } from './state.js';

const USUAL = { k: 10, include: [], exclude: [] };
const LONGEST_STEM = 54;
const MOST_LISTED = 1000;

const form = byId('editor').querySelector('form');
let editing = null;

const unchangedSince = (version) => (version ? { 'If-Match': `"${version}"` } : { 'If-None-Match': '*' });

/** With no version, it creates the campaign. */
export async function store(name, options, version) {
  noteWrite(name, await json(campaignPath(name), { method: 'PUT', body: options, headers: unchangedSince(version) }));
}

function open({ title, note = '', name = '', options, version }) {
  editing = { options, version, segments: loadSegments(), categories: loadCategories(), warned: '' };
  byId('editor-title').textContent = title;
  byId('editor-note').textContent = note;
  byId('editor-error').textContent = '';
  form.elements.campaign.value = name;
  form.elements.campaign.readOnly = Boolean(version);
  writeOptions(form, options);
  byId('editor').showModal();
  form.elements[version ? 'k' : 'campaign'].select();
  form.elements[version ? 'k' : 'campaign'].focus();
}

function freeName(stem) {
  for (let copy = 1; ; copy++) {
    const name = `${stem.slice(0, LONGEST_STEM)}-copy${copy > 1 ? `-${copy}` : ''}`;
    if (!state.campaigns.some((campaign) => campaign.name === name)) return name;
  }
}

export const createCampaign = (options = USUAL, title = 'New campaign') => open({ title, options });

export const copyCampaign = ({ name, options }, note) => open({ title: `Copy ${name}`, note, name: freeName(name), options });

export const editCampaign = ({ name, options, version, stored }) => (stored
  ? open({ title: `Edit ${name}`, name, options, version })
  : copyCampaign({ name, options }, `${name} comes from the worker's configuration, so your change is saved as a campaign of its own.`));

export function deleteCampaign({ name, version }) {
  byId('confirm-title').textContent = `Delete ${name}?`;
  byId('confirm-delete').onclick = async () => {
    byId('confirm').close();
    try {
      await request(campaignPath(name), { method: 'DELETE', headers: unchangedSince(version) });
      noteWrite(name, null);
      toast(`Deleted ${name}.`);
    } catch (error) {
      toastFailure(error);
    }
  };
  byId('confirm').showModal();
}

/** The tracker takes ids and segments that have yet to arrive. But one typed here is more likely a slip, or a name in place of an id. */
async function doubtsAbout({ include, exclude, audience, category }) {
  const before = new Set([...editing.options.include, ...editing.options.exclude]);
  const profiles = await profilesOf([...include, ...exclude].filter((user) => !before.has(user))).catch(() => []);
  const unknown = profiles.filter((profile) => !profile.known).map((profile) => `“${plain(profile.user)}”`);
  const segments = audience && audience !== editing.options.audience ? await editing.segments : null;
  const categories = category && category !== editing.options.category ? await editing.categories : null;
  return [
    unknown.length ? `No user has the id ${unknown.slice(0, 5).join(', ')}${unknown.length > 5 ? ` or ${unknown.length - 5} more` : ''}. ` : '',
    segments?.length < MOST_LISTED && !segments.includes(audience) ? `Nobody is in segment “${plain(audience)}”. ` : '',
    categories?.length < MOST_LISTED && !categories.includes(category) ? `No item is in category “${plain(category)}”. ` : '',
  ].join('');
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  if (form.ariaBusy === 'true') return;
  form.ariaBusy = 'true';
  const name = form.elements.campaign.value;
  const options = readOptions(form);
  try {
    const doubts = await doubtsAbout(options);
    if (doubts && doubts !== editing.warned) {
      editing.warned = doubts;
      byId('editor-error').textContent = `${doubts}Save again to keep it so.`;
    } else {
      await store(name, options, editing.version);
      byId('editor').close();
      choose(name);
      toast(`Saved ${name}.`);
    }
  } catch (error) {
    const overtaken = error.status === 412 && editing.version;
    byId('editor-error').textContent = overtaken ? 'Someone else has changed or deleted this campaign. Cancel, and open it again to see how.' : describe(error);
  }
  form.ariaBusy = 'false';
});

for (const cancel of document.querySelectorAll('[data-closes]')) cancel.addEventListener('click', () => cancel.closest('dialog').close());
