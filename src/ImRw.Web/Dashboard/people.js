// Shows users by name. Seed sets hold only ids, so names are looked up for whoever is on the page, and again from time to time,
// since one may have been changed or erased.
import { json } from './api.js';
import { element, idText, number, plain } from './dom.js';

const FRESH_MS = 5000;
const IDS_A_REQUEST = 500;

const names = new Map();
let busy = false;
let soon = null;

function draw(node) {
  const name = names.get(node.user)?.name;
  if (node.hasChildNodes() && node.shownName === name) return node;
  node.shownName = name;
  node.replaceChildren(...(name ? [idText(name), ' ', element('bdi', { className: 'id' }, plain(node.user))] : [idText(node.user)]));
  return node;
}

/** Pass the name if the answer in hand has it. */
export function person(user, name) {
  if (name) names.set(user, { name, at: Date.now() });
  if (!names.has(user)) soon ??= setTimeout(refreshNames);
  return draw(element('span', { className: 'person', user }));
}

export const people = (users, most) => [
  ...users.slice(0, most).flatMap((user, index) => [index ? ', ' : '', person(user)]),
  users.length > most ? ` and ${number(users.length - most)} more` : '',
];

export async function profilesOf(users) {
  const profiles = [];
  for (let start = 0; start < users.length; start += IDS_A_REQUEST) {
    profiles.push(...(await json('v1/profiles', { body: { users: users.slice(start, start + IDS_A_REQUEST) } })));
  }
  return profiles;
}

export async function refreshNames() {
  soon = null;
  if (busy) return;
  busy = true;
  const nodes = () => [...document.querySelectorAll('.person')];
  const users = new Set(nodes().map((node) => node.user));
  for (const user of names.keys()) if (!users.has(user)) names.delete(user);
  try {
    const due = [...users].filter((user) => !(Date.now() - names.get(user)?.at < FRESH_MS));
    (await profilesOf(due)).forEach(({ user, name }) => names.set(user, { name, at: Date.now() }));
    nodes().forEach(draw);
  } catch {
    // The ids stand in until the next poll.
  }
  busy = false;
}
