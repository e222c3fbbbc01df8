import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileName, seedsCsv } from '../../src/ImRw.Web/Dashboard/model/csv.js';
import { folded, idText, nameText } from '../../src/ImRw.Web/Dashboard/model/text.js';
import { describe, faultOfToken, inScreenWords, Refusal } from '../../src/ImRw.Web/Dashboard/model/wording.js';
import { timeRange } from '../../src/ImRw.Web/Dashboard/views/parts/chart.js';
import { seedSet } from './fixtures.js';

test('a name keeps its joiners, and shows what would disturb its neighbours', () => {
  for (const name of ['علی\u200cرضا', '👩\u200d💻', 'Auf\u200clage']) assert.equal(nameText(name), name);
  assert.equal(nameText('a\u202eb\n'), 'a\\u202eb\\u000a');
});

test('an id shows an invisible character, unless its script needs it', () => {
  assert.equal(idText('ann\u200c\u200b'), 'ann\\u200c\\u200b');
  assert.equal(idText('علی\u200cرضا'), 'علی\u200cرضا');
});

test('names are the same but for case, accents, apostrophes and order', () => {
  assert.equal(folded('O’Brien,  José'), folded("jose o'brien"));
  assert.notEqual(folded('Sam'), folded('Samantha'));
});

test('a file of seeds starts with the mark that Excel needs, and keeps formulas as text', () => {
  const profile = { user: '=1+1', name: 'Zoë "Z"', cost: 2, value: 1, segments: ['a', 'b'], eligible: true, known: true };
  const lines = seedsCsv(seedSet(1, '=1+1', "'x", ' -y', 'plain'), new Map([[profile.user, profile]])).split('\r\n');
  assert.deepEqual(lines, [
    '\ufeffrank,user,gain,name,cost,segments',
    `1,"'=1+1",1.5,"Zoë ""Z""",2,"a;b"`,
    `2,"''x",1.5,,2,`,
    `3,"' -y",1.5,,2,`,
    '4,plain,1.5,,2,',
    '',
  ]);
});

test('a file is named for its filter, with nothing that a path would read', () => {
  assert.equal(fileName('spring', 'reach', '../Île de France'), 'spring-reach-.._Île_de_France.csv');
  assert.equal(fileName('spring', 'reach', ''), 'spring-reach.csv');
});

test("the tracker's words become the screen's, and the ids in them stay", () => {
  assert.equal(
    inScreenWords("Included but left out, as erased: 'The included users'."),
    "Pinned but left out, as erased: 'The included users'.",
  );
  assert.equal(inScreenWords('Only 1 of k = 10 seeds were picked.'), 'Only 1 of 10 seeds were picked.');
  assert.doesNotMatch(describe(new Refusal(403, 'This needs the scope query.')), /scope/);
  assert.equal(describe(new TypeError('Failed to fetch')), 'The tracker cannot be reached.');
});

test('a token that no header can hold is refused with the place of the fault', () => {
  assert.match(faultOfToken('“abc”'), /the character “ at place 1/);
  assert.match(faultOfToken('abc\u200bd'), /an invisible character at place 4/);
  assert.equal(faultOfToken('abc-123 ~'), '');
});

test('one seed set gets an axis of a minute', () => {
  assert.deepEqual(timeRange(1000, 1000), [940, 1000]);
  assert.deepEqual(timeRange(0, 1000), [0, 1000]);
});
