// Pinning and excluding one user, from wherever they are shown.
import { campaignPath, json } from './api.js';
import { button, element, plain, setText } from './dom.js';
import { editCampaign, store } from './editor.js';
import { toast, toastFailure } from './feedback.js';
import { place } from './options.js';
import { person } from './people.js';
import { canManage, on, state } from './state.js';

const TRIES = 3;
const WORDS = { include: ['Pin', 'Unpin', 'Pinned '], exclude: ['Exclude', 'Allow', 'Excluded '] };

let queue = Promise.resolve();

/** Made on the latest options, so it is safe to make again after someone else's change. */
async function write(name, user, list) {
  for (let tries = 1; ; tries++) {
    const { options, version } = await json(campaignPath(name));
    try {
      return await store(name, place(options, [user], list), version);
    } catch (error) {
      if (error.status !== 412 || tries === TRIES) throw error;
    }
  }
}

/** With no list, the user is left to the selection again. */
export function setRule(user, list) {
  const { campaign } = state;
  if (campaign.stored) {
    const done = () => toast(list ? WORDS[list][2] : 'Released ', person(user), ` in ${campaign.name}.`);
    queue = queue.then(() => write(campaign.name, user, list)).then(done, toastFailure);
  } else {
    editCampaign({ ...campaign, options: place(campaign.options, [user], list) });
  }
}

function draw(control) {
  control.set = state.campaign?.options[control.rule].includes(control.user) ?? false;
  setText(control, WORDS[control.rule][Number(control.set)]);
  control.ariaLabel = `${control.textContent} ${plain(control.user)}`;
  control.classList.toggle('on', control.set);
  control.disabled = !canManage();
  return control;
}

export const ruleCell = (user) => element('td', { className: 'actions' }, ...Object.keys(WORDS).map((rule) =>
  draw(button('', ({ target }) => setRule(user, target.set ? null : rule), { className: `rule ${rule}`, user, rule }))));

on('subject', () => document.querySelectorAll('.rule').forEach(draw));
