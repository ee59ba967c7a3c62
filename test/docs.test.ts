// A page's `sh` and `js` blocks run, in order, in one empty folder. Its `console` blocks also print what they show.
// `bash` blocks need a GPU, a cluster, minutes or a clone, and do not run.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliPath, commandNames, scratch, start, tcemu } from './support/cli.js';
import { root } from './support/needs.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(root, page), 'utf8');

/** Timings and the engine differ from run to run. */
const steady = (text) => text.replace(/ in [\d.]+ s on \w+.*/g, '').trim();

function workplace() {
  const cwd = scratch();
  mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
  symlinkSync(root, join(cwd, 'node_modules/tcemu'));
  symlinkSync(join(root, 'docs'), join(cwd, 'docs'));
  symlinkSync(cliPath, join(cwd, 'node_modules/.bin/tcemu'));
  return { cwd, env: { ...process.env, PATH: `${join(cwd, 'node_modules/.bin')}:${process.env.PATH}` } };
}

const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(PAGES)('%s', (page) => {
  const blocks = [...read(page).matchAll(/^```(sh|js|console)\n([\s\S]*?)^```/gm)];

  if (blocks.length > 0) {
    test('its examples run', async () => {
      const place = workplace();
      for (const [, language, code] of blocks) {
        const [, command, shown] = /^\$ (.*)\n([\s\S]*)/.exec(code) ?? [];
        writeFileSync(join(place.cwd, 'example.mjs'), code);
        const script = { sh: code, js: 'node example.mjs', console: command }[language];
        const { status, stdout, stderr } = await start('bash', ['-e', '-o', 'pipefail', '-c', script], place)
          .done;
        expect(status, `${code}\n${stderr}`).toBe(0);
        if (language === 'console') expect(steady(stdout)).toBe(steady(shown));
      }
    });
  }

  test('its links lead somewhere', () => {
    const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
    const isBroken = ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(root, target)) || (anchor && !anchorsOf(read(target)).includes(anchor));
    };
    expect(links.filter(isBroken).map(([link]) => link)).toEqual([]);
  });
});

test('the README lists every page, and the docs name every command and flag', async () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
  const manual = PAGES.map(read).join('\n');
  const commands = await commandNames();
  const helps = await Promise.all(commands.map((command) => tcemu([command, '--help'])));
  const flags = helps.flatMap(({ stdout }) =>
    [...stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => flag),
  );
  expect(
    [...commands.map((command) => `tcemu ${command}`), ...flags].filter((name) => !manual.includes(name)),
  ).toEqual([]);
});
