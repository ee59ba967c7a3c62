import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { readMatrix, writeMatrix } from '../../../host/index.js';
import { refusalOf, rowsOf, sharedFolder } from './support.js';

const folder = sharedFolder();
const path = (name) => join(folder, name);
const INDEX = 'model.safetensors.index.json';
const W = [
  [1, 2],
  [3, 4],
];
const writeIndex = (name, map) =>
  writeFileSync(path(name), JSON.stringify({ metadata: {}, weight_map: map }, null, 2));

beforeAll(() => {
  for (const name of ['model', 'single', 'loose', 'empty', 'blobs', 'snapshot']) mkdirSync(path(name));
  for (const name of ['model/1', 'single/model', 'loose/1', 'loose/2', 'blobs/1'])
    writeMatrix(path(`${name}.safetensors:layer.0.w`), W, { format: 'bf16' });
  writeMatrix(path('model/2.safetensors:b'), [[5]]);
  writeMatrix(path('outside.safetensors:up'), W);
  writeFileSync(path('model/cut.safetensors'), readFileSync(path('model/2.safetensors')).subarray(0, 20));
  writeFileSync(path('cut.index.json'), '{"weight_map": {');
  writeFileSync(path('other.index.json'), '[]');
  writeIndex(`model/${INDEX}`, {
    'layer.0.w': '1.safetensors',
    b: '2.safetensors',
    gone: '3.safetensors',
    moved: '2.safetensors',
    cut: 'cut.safetensors',
    up: '../outside.safetensors',
    back: 'a\\..\\..\\outside.safetensors',
    root: path('outside.safetensors'),
    link: 'link.safetensors',
    pickled: 'pytorch_model-00001-of-00002.bin',
    number: 1,
  });
});

it.each([
  [`model/${INDEX}:layer.0.w`, W],
  [`model/${INDEX}:b`, [[5]]],
  ['model:layer.0.w[1:]', [[3, 4]]],
  ['model/:b', [[5]]],
  ['single:layer.0.w', W],
])('reads %s', async (name, rows) => {
  expect(rowsOf(await readMatrix(path(name)))).toEqual(rows);
});

it.each([
  ['model', 'holds 11 arrays: layer.0.w, b'],
  ['model:layer.1[0]', 'Unknown array "layer.1"'],
  ['model:gone', 'shard 3.safetensors, which is missing'],
  ['model:moved[0]', 'that file lacks it'],
  ['model:cut', 'cut.safetensors: The file is cut'],
  ['model:up', "outside the index's folder"],
  ['model:back', "outside the index's folder"],
  ['model:root', "outside the index's folder"],
  ['model:pickled', 'pickled PyTorch'],
  ['model:number', 'names no file'],
  ['loose:layer.0.w', 'holds 2 .safetensors files'],
  ['empty:w', 'it is a folder'],
  ['cut.index.json:w', 'not valid JSON at line 1'],
  ['other.index.json:w', 'no "weight_map"'],
])('refuses %s', async (name, message) => {
  expect(await refusalOf(path(name))).toContain(message);
});

it('names the shard to give in place of an index that has no path', async () => {
  const bytes = readFileSync(path(`model/${INDEX}`));
  expect(await refusalOf({ name: `${INDEX}:b`, bytes })).toContain(
    'shard 2.safetensors, which cannot be found',
  );
});

// Making a link takes a privilege on Windows.
it.skipIf(process.platform === 'win32')('follows a link only to where the index itself lies', async () => {
  symlinkSync('../outside.safetensors', path('model/link.safetensors'));
  expect(await refusalOf(path('model:link'))).toContain("a link that leaves the index's folder");
  writeIndex('blobs/index', { 'layer.0.w': 'shard.safetensors' });
  symlinkSync('../blobs/index', path(`snapshot/${INDEX}`));
  symlinkSync('../blobs/1.safetensors', path('snapshot/shard.safetensors'));
  expect(rowsOf(await readMatrix(path('snapshot:layer.0.w')))).toEqual(W);
});
