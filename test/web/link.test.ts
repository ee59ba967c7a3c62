import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain } from '../../host/index.js';
import { SCALE_RULES as LIBRARY_RULES } from '../../src/arithmetic/formats/scale-rules.js';
import { LIBRARY_NAMES } from '../../src/jobs/gemm/libraries.js';
import { percent } from '../../web/draw/numbers.js';
import { commandLine } from '../../web/kit/command.js';
import { SCALE_RULES } from '../../web/kit/formats.js';
import { formatLink, parseLink } from '../../web/kit/link.js';
import { LIBRARIES } from '../../web/kit/schedule.js';
import { PRESETS } from '../../web/views/presets.js';
import { VIEWS } from '../../web/views/views.js';

describe('links', () => {
  test.each([
    '#/sweep?v=1&model=h100&against=a100&in=fp16&out=fp32&ensemble=narrow&samples=1e7&seed=0&k=&start=&generator=&bound-a=&bound-b=&bound-c=',
    '#/explain?v=1&model=a100&against=v100&in=fp16&out=fp32&a=1.5,%202%5E-11,%202%5E-12,%202%5E-12&b=1.5,%202%5E-12,%202%5E-12,%202%5E-12&c=0&input-rounding=',
    '#/hunt?v=1&model=&against=&in=fp16&out=fp32&ensemble=&samples=3e7&seed=0&k=',
    '#/compare?v=1&in=fp16&out=fp32&ensemble=narrow&samples=1e6&seed=0&k=',
    '#/verify?v=1&model=',
    '#/gemm?v=1&model=h100&against=a100&in=fp16&out=fp32&alpha=&beta=&transpose-a=&transpose-b=&promote=&split-k=&array-a=&array-b=&array-c=&bits=',
    '#/multiword?v=1&paper=&model=v100;a100;b200;b200,rounding=rne&in=fp16&words=1,2,3&split=rne&seed=1&max-n=1e5',
    '#/models?v=1&in=fp16&out=fp32&model=',
    '#/match?v=1&example=split&seed=&in=bf16&out=&model=&like=&store=&input-rounding=&promote=&split-k=&k-tile=&split-layout=&slices=&reduce=&alpha=&beta=&epilogue=&scale-a=&scale-b=&scale-d=&transpose-a=&transpose-b=&bits=&array-a=&array-b=&array-d=&array-c=&array-scale-a=&array-scale-b=',
  ])('version 1 keeps the names and defaults of %s, and later names add nothing to it', (link) => {
    const { view, settings } = parseLink(link, VIEWS);
    expect(settings).toEqual(view.defaults);
    const pairs = (text) => text.split('&').filter((pair) => !pair.endsWith('='));
    expect(formatLink(view.name, settings, view.defaults).split('&')).toEqual(pairs(link));
  });

  test('any text, and an emptied field, survive the round trip through a URL', () => {
    const { defaults } = VIEWS[1];
    const survives = (a) => {
      const settings = { ...defaults, a, against: '' };
      const { hash } = new URL(formatLink('explain', settings, defaults), 'http://127.0.0.1/');
      expect(parseLink(hash, VIEWS).settings).toEqual(settings);
    };
    survives('1+2^-10 & 50% = #?');
    fc.assert(fc.property(fc.string({ unit: 'binary' }), survives), { seed: 1 });
  });

  test.each([
    ['#/sweep?v=2&new=1', /version 2; this page reads up to 1/],
    ['#/later?v=3', /version 3/],
    ['#/sweep?model=h100', /no version/],
    ['#/sweep?v=0', /no version/],
    ['#/nowhere', /no view "nowhere"/],
    ['#/sweep?v=1&modle=h100', /no setting "modle"/],
    ['#/sweep?v=1&constructor=1', /no setting/],
    ['#/sweep?v=1&seed=1&seed=2', /seed one value/],
    ['#/sweep?v=1&seed', /seed one value/],
    ['#/sweep?v=1&model=%E0%A', /damaged/],
  ])('%s is refused', (link, message) => {
    expect(() => parseLink(link, VIEWS)).toThrow(message);
  });
});

test('the menus of libraries and of rules are the library’s own', () => {
  expect(LIBRARIES).toEqual(LIBRARY_NAMES);
  expect(SCALE_RULES).toEqual(LIBRARY_RULES);
});

test('a shell reads back every word of a command line', () => {
  const words = ["it's", 'two words', '$HOME', '`true`', '3*2**-5', 'a;b', '"', '\\', '~', 'x\n', '!1', 'é'];
  const line = commandLine('dot', { a: words, empty: '', off: false, on: true }, ['-x.npy']);
  const heard = execFileSync('sh', ['-c', `tcemu() { printf '%s\\0' "$@"; }; ${line}`], { encoding: 'utf8' });
  expect(heard.split('\0')).toEqual([
    'dot',
    './-x.npy',
    ...words.flatMap((word) => ['--a', word]),
    '--on',
    '',
  ]);
});

test("the presets give the paper's results, and their second models do not", () => {
  const paper = PRESETS.filter(({ group }) => group === 'From the paper');
  const reports = paper.map(({ settings }) =>
    explain(settings.a.split(','), settings.b.split(','), settings.c, {
      model: settings.model,
      in: settings.in,
      against: settings.against || undefined,
    }),
  );
  expect(reports.map(({ d }) => d).join(' ')).toBe(
    '40100001 40100001 40100001 40100000 40100000 00000001 00000000 00000001 00000000 00400000 00400000 3f800800 3f800000 3f800000 3f800001',
  );
  for (const [i, { d, other, rounding }] of reports.entries()) {
    expect(other, paper[i].title).not.toBe(d);
    expect(rounding.a.rounded + rounding.b.rounded + rounding.c.rounded).toBe(0);
  }
});

test('the presets with scales or sparsity show what their titles say', () => {
  const results = PRESETS.filter(({ group }) => group === 'Block scales and sparsity').map(({ settings }) => {
    const list = (name) => (settings[name] ? settings[name].split(',') : undefined);
    const { value } = explain(list('a'), list('b'), settings.c, {
      model: settings.model,
      in: settings.in,
      sparse: settings.sparse === 'true',
      scaleKind: settings['scale-kind'] || undefined,
      scaleA: list('scale-a'),
      scaleB: list('scale-b'),
      kept: settings.kept || undefined,
    });
    return value;
  });
  const c = 0x1234 * 2 ** -24;
  expect(results).toEqual([0x1220 * 2 ** -24, c, 0.75 + 2 ** -24, 0.75, 0, 2 ** -26, 'nan']);
});

test('a rate reads 0% or 100% only if it is', () => {
  expect([0, 1e-9, 0.33959, 0.999999, 1].map((rate) => percent(rate))).toEqual([
    '0%',
    '1.000e-7%',
    '33.96%',
    '>99.99%',
    '100%',
  ]);
});

test('each preset of AMD’s shows what its title says', () => {
  const results = PRESETS.filter(({ group }) => group.startsWith('AMD')).map(({ settings }) => {
    const { a, b, c, model, against, in: input } = settings;
    const { d, other } = explain(a.split(', '), b.split(', '), c, { model, against, in: input });
    return [d, other];
  });
  expect(results).toEqual([
    ['3f800003', '3f800004'],
    ['3f800000', '3f840000'],
    ['3f7fffff', '3f800000'],
    ['43924000', '43748000'],
  ]);
});
