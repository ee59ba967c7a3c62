import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { dataFolder, needsData } from '../support/needs.js';
import {
  download,
  expectCommandAgrees,
  matrixText,
  needsChromium,
  pageReport,
  press,
  usePage,
  VECTOR,
} from './support.js';

/** A real drag from the desktop, which alone can carry a folder. */
async function drop(page, selector, files) {
  const { x, y } = await page.locator(selector).first().boundingBox();
  const session = await page.context().newCDPSession(page);
  const event = { x: x + 8, y: y + 8, data: { items: [], files, dragOperationsMask: 1 } };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await session.send('Input.dispatchDragEvent', { type, ...event });
}

const finished = (page) => page.waitForSelector('[data-state=done], [data-state=failed]');

describe.runIf(needsChromium())('files', () => {
  const open = usePage({ webgpu: false });

  test('a dropped folder is verified at every depth', async () => {
    const folder = scratch();
    const inner = join(folder, "Ada's <b>runs", 'inner');
    mkdirSync(inner, { recursive: true });
    for (let i = 0; i < 105; i++) writeFileSync(join(inner, `${100 + i}.jsonl`), JSON.stringify(VECTOR));
    writeFileSync(join(inner, 'wrong.jsonl'), JSON.stringify({ ...VECTOR, d: '40100000' }));
    writeFileSync(join(inner, 'notes.txt'), 'no vectors');
    const page = await open('#/verify');
    await drop(page, '.drop', [join(inner, '..')]);
    await finished(page);
    expect(await expectCommandAgrees(page, folder)).toMatchObject({ samples: 106, mismatches: 1 });
    expect(await page.textContent('.output')).toContain("Mismatches in Ada's <b>runs/inner/wrong.jsonl");
  });

  test.runIf(needsData())('a chosen folder of captures matches', async () => {
    const page = await open('#/verify');
    await page.setInputFiles('#recordings-folder', join(dataFolder, 'captures/V100'));
    await finished(page);
    expect(await pageReport(page)).toMatchObject({ samples: 10_000, mismatches: 0 });
  });

  test('dropped matrices give the D that the command line writes', async () => {
    const folder = scratch();
    const shapes = { 'A one.csv': [40, 9], 'B.csv': [40, 7], 'C.csv': [9, 7] };
    const paths = Object.entries(shapes).map(([name, shape], i) => {
      writeFileSync(join(folder, name), matrixText(...shape, i));
      return join(folder, name);
    });
    const page = await open('#/gemm?v=1&in=bf16&alpha=0.5&beta=-2&transpose-a=true&split-k=2');
    await drop(page, '.drop', paths);
    await finished(page);
    const { shape, comparisons } = await expectCommandAgrees(page, folder);
    expect(shape).toEqual({ m: 9, n: 7, k: 40 });
    expect(comparisons[0].mismatches).toBeGreaterThan(0);
    expect(await download(page, 'Download D.npy')).toEqual(readFileSync(join(folder, 'D.npy')));
    await page.uncheck('[name=transpose-a]');
    await press(page, 'Multiply');
    expect(await page.textContent('.alert')).toMatch(/40.9.*40.7/);
  });

  test('hex words are read as bit patterns when the link asks for it', async () => {
    const words = (name) => ({ name, mimeType: 'text/plain', buffer: Buffer.from('40400000 40000000\n') });
    const page = await open('#/gemm?v=1&in=bf16&transpose-b=true&bits=true');
    await page.setInputFiles('#matrix-A', [words('A.txt'), words('B.txt')]);
    await finished(page);
    expect(String(await download(page, 'Download D.csv')).trim()).toBe('13');
    expect(await page.textContent('#commands pre')).toContain(' --bits ');
  });

  test('a bad file is named, with its line', async () => {
    const file = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
    const page = await open('#/verify');
    await page.setInputFiles('#recordings', file('<i>bad.jsonl', `${JSON.stringify(VECTOR)}\n{"in":`));
    expect(await page.textContent('.alert')).toContain('<i>bad.jsonl:2');
    await page.getByRole('link', { name: 'Multiply' }).click();
    await page.setInputFiles('#matrix-A', [file('A.csv', '1,2\n3\n'), file('B.csv', '1\n2\n')]);
    expect(await page.textContent('.alert')).toContain('A.csv:2');
  });
});
