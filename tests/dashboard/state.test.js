import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatAddress, parseAddress } from '../../src/ImRw.Web/Dashboard/model/address.js';
import { questionsOf } from '../../src/ImRw.Web/Dashboard/model/questions.js';
import { campaignOf, setOf, settled, takeCampaigns, takeSet } from '../../src/ImRw.Web/Dashboard/model/state.js';
import { pageOf } from '../../src/ImRw.Web/Dashboard/views/reach.js';
import { campaign, liveState, seedSet } from './fixtures.js';

test('an address gives back every choice', () => {
  const choices = {
    view: 'reach',
    campaign: 'a.b',
    user: '#&= ..',
    search: 'é',
    segment: '1',
    status: 'invited',
    page: 3,
    node: ':x',
    zoom: 2,
    over: '7d',
    other: 'c',
  };
  const address = { ...choices, whatIf: { budget: '', exclude: ['a,b'] }, open: ['seeds', 'left-4'] };
  assert.deepEqual(parseAddress(formatAddress(address)), address);
});

test('what is no choice in an address is passed over', () => {
  const { view, page, zoom, whatIf } = parseAddress('#view=x&page=-1&zoom=99&whatIf={"k":5,"include":"ann","budget":"3"}');
  assert.deepEqual([view, page, zoom, whatIf], ['seeds', 1, 4, { budget: '3' }]);
});

test('no campaign stands in for one that is gone', () => {
  const state = liveState('', { campaigns: [campaign({ name: 'default' })] });
  assert.deepEqual([campaignOf(state), setOf(state), questionsOf(state)], [null, null, []]);
});

test('a set counts for new options only from the first that the worker has selected for them', () => {
  const campaigns = takeCampaigns([campaign()], [campaign({ version: 'v2', sequence: 2 })]);
  const behind = liveState('', { campaigns });
  assert.equal(settled(behind), null);
  const feed = { campaign: 'spring', set: seedSet(2, 'ann'), history: [], recent: [] };
  const later = takeCampaigns(campaigns, [campaign({ version: 'v2', sequence: 3 })]);
  assert.equal(settled({ ...behind, campaigns: later, feed })?.set.sequence, 2);
});

test('changes are found against the set last shown, over any that were skipped', () => {
  const feed = { campaign: 'spring', set: seedSet(1, 'ann', 'bob'), history: [], recent: [] };
  const [change] = takeSet(feed, { ...seedSet(5, 'bob', 'cy'), entered: [] }).recent;
  assert.deepEqual([change.entered, change.left], [['cy'], ['ann']]);
});

test('a reader asks nothing that it may not', () => {
  for (const view of ['seeds', 'waves', 'reach', 'compare', 'users']) {
    const hash = `view=${view}&user=ann&search=a&whatIf={}`;
    assert.notDeepEqual(questionsOf(liveState(hash)), []);
    assert.deepEqual(questionsOf(liveState(hash, {}, ['read'])), []);
  }
});

test('the page of reach that is shown is never past the end, or past what is in hand', () => {
  const users = ['seed', ...Array.from({ length: 250 }, (_, index) => `u${index}`)].map((user) => ({ user, probability: 1, seed: 'seed' }));
  const whole = { campaign: 'spring', seeds: ['seed'], influence: 1, total: 251, users, segments: [], offsets: [] };
  assert.deepEqual([pageOf(whole, 9).shown, pageOf(whole, 9).users.length, pageOf(whole, 1).users[0].user], [3, 50, 'u0']);
  assert.equal(pageOf({ ...whole, total: 900, next: 251 }, 3).shown, 2);
});
