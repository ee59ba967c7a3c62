// The views in a browser whose WebGPU adapter is SwiftShader, against the same work in Node.
import { describe, expect, onTestFinished, test } from 'vitest';
import { gemm, hunt, multiword, readMatrix, sweep } from '../../host/index.js';
import {
  essence,
  follow,
  matrixText,
  needsChromium,
  pageReport,
  settled,
  usePage,
  VECTOR,
} from './support.js';

const file = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });

describe.runIf(needsChromium())('the views, on WebGPU', () => {
  const open = usePage({ webgpu: true });

  async function onWebgpu(link, view) {
    const page = await open('#/models');
    await page.selectOption('[name=engine]', 'webgpu');
    await follow(page, link, view);
    return page;
  }

  async function expectReport(page, expected) {
    await page.waitForSelector('[data-state=done], [data-state=failed]');
    expect(await page.locator('.alert').allTextContents()).toEqual([]);
    const report = await pageReport(page);
    expect(report.engine).toBe('webgpu');
    expect(essence(report)).toMatchObject(essence(expected));
  }

  test('a software adapter is labelled, is not the automatic choice, and sweeps to the same digest', async () => {
    const page = await open('#/sweep?v=1&samples=5e4&seed=3');
    expect(await page.textContent('#ran-on')).toMatch(/WebAssembly/);
    await page.selectOption('[name=engine]', { label: 'WebGPU, software adapter' });
    await settled(page);
    await expectReport(
      page,
      await sweep({ model: 'h100', against: 'a100', in: 'fp16', samples: 5e4, seed: 3, engine: 'wasm' }),
    );
    expect(await page.textContent('#ran-on')).toBe('on WebGPU, software adapter');
    expect(await page.textContent('#commands pre')).toMatch(/--engine webgpu$/);
  });

  test.each([
    ['is rejected', 'Promise.reject(new Error("blocked"))', 'WebGPU: none in this browser'],
    ['has no info', 'Promise.resolve({})', 'WebGPU, an unnamed adapter'],
  ])('when the adapter %s, Automatic is WebAssembly', async (_, answer, label) => {
    const page = await open('#/models');
    onTestFinished(() => page.unrouteAll());
    await page.route('**/*.js', async (route) => {
      const response = await route.fetch();
      const body = `GPU.prototype.requestAdapter = () => ${answer};${await response.text()}`;
      await route.fulfill({ response, body });
    });
    await page.reload();
    await follow(page, '#/sweep?v=1&samples=1e3', 'sweep');
    expect((await pageReport(page)).engine).toBe('wasm');
    expect(await page.textContent('.notice')).toMatch(/^auto falls back from webgpu.*(blocked|no info)/);
    expect(await page.textContent('[name=engine] [value=auto]')).toBe('Automatic: WebAssembly');
    expect(await page.textContent('[name=engine] [value=webgpu]')).toBe(label);
  });

  test('Compare, and a hunt into Explain', async () => {
    const page = await onWebgpu('#/compare?v=1&in=e2m1&samples=500&k=4', 'compare');
    const options = { model: 'b200', in: 'e2m1', k: 4, engine: 'wasm' };
    const [first] = (await pageReport(page)).sweeps;
    expect(first.engine).toBe('webgpu');
    expect(essence(first)).toEqual(
      essence(await sweep({ ...options, against: ['mi355', 'fma', 'exact'], samples: 500 })),
    );
    await follow(page, '#/hunt?v=1&model=b200&against=exact&in=e2m1&ensemble=normal&k=4', 'explain');
    const { example } = await hunt({ ...options, against: 'exact', ensemble: 'normal' });
    expect(await pageReport(page)).toMatchObject(example);
  });

  test('Verify, Multiply and Multi-word', async () => {
    const page = await onWebgpu('#/verify', 'verify');
    await page.setInputFiles('#recordings', file('rows.jsonl', JSON.stringify(VECTOR)));
    await expectReport(page, { samples: 1, mismatches: 0 });

    await follow(page, '#/gemm?v=1&against=', 'gemm');
    const files = [file('A.csv', matrixText(5, 40, 0)), file('B.csv', matrixText(40, 6, 1))];
    await page.setInputFiles('#matrix-A', files);
    const [a, b] = await Promise.all(files.map(({ name, buffer }) => readMatrix({ name, bytes: buffer })));
    await expectReport(page, (await gemm(a, b, { model: 'h100', in: 'fp16', engine: 'wasm' })).report);

    await follow(page, '#/multiword?v=1&model=h100&words=2&max-n=40', 'multiword');
    const { curves } = await multiword({ model: 'h100', in: 'fp16', words: 2, maxN: 40, engine: 'wasm' });
    await expectReport(page, { curves });
  });
});
