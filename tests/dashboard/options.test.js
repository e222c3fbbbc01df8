import assert from 'node:assert/strict';
import { test } from 'node:test';
import { faultOf, fromFields, keyOf, merge, toFields, withChanges } from '../../src/ImRw.Web/Dashboard/model/options.js';
import { options } from './fixtures.js';

test('a form gives back the options that it was given', () => {
  const more = { seedsFrom: 'north', avoidInvited: true, adoptedItem: '7 ', adoptedCategory: 'c' };
  const awkward = options({ ...more, budget: 0.1, audience: ' two\nlines ', category: '"x"', minImprovement: 0.01, include: [' a'] });
  assert.deepEqual(fromFields(toFields(awkward)), awkward);
});

test("a what-if lifts what it empties, and keeps the campaign's other options", () => {
  const own = options({ k: 20, budget: 300, audience: 'north', minImprovement: 0.01, include: ['ann'], exclude: ['bob'] });
  const changed = withChanges(own, { budget: '', audience: '', exclude: ['ann'] });
  assert.equal(keyOf(changed), keyOf(options({ k: 20, minImprovement: 0.01, exclude: ['bob', 'ann'] })));
});

test("after a conflict the form has both parties' changes", () => {
  const base = options({ include: ['ann'], exclude: ['bob', 'cy'] });
  const mine = options({ k: 2, include: ['ann', 'dee'], exclude: ['cy'] });
  const theirs = options({ k: 5, budget: 7, exclude: ['bob', 'cy', 'dee', 'eve'] });
  assert.equal(keyOf(merge(base, mine, theirs)), keyOf(options({ k: 2, budget: 7, include: ['dee'], exclude: ['cy', 'eve'] })));
});

test("options that the tracker would refuse are refused in the form's words", () => {
  assert.equal(faultOf(options({ k: 1, include: ['a', 'b'] })), '2 users would be pinned, but there is room for only 1 seed.');
  assert.match(faultOf(withChanges(options(), { budget: '0' })), /^A budget must be more than 0/);
  assert.match(faultOf(withChanges(options(), { budget: 'much' })), /^A budget must be more than 0/);
  assert.match(faultOf(withChanges(options(), { k: '2.5' })), /^Seeds must be a whole number/);
  assert.equal(faultOf(options()), '');
});
