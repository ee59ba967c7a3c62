// The Makefile's choice of targets, and its advice, with a script in place of each release of nvcc.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { needsProgram } from '../support/needs.js';
import { CARDS, cudaRef, shell } from './support.js';

const LISTED = {
  '11.0': '',
  11.4: '70 72 75 80 86 87',
  11.8: '70 72 75 80 86 87 89 90',
  '12.0': '70 72 75 80 86 87 89 90',
  12.8: '70 72 75 80 86 87 89 90 100 101 120',
  12.9: '70 72 75 80 86 87 89 90 100 101 103 120 121',
  '13.0': '75 80 86 87 88 89 90 100 110 103 120 121',
};

function make(settings, release = '') {
  const folder = scratch();
  const nvcc = join(folder, 'nvcc');
  const script = `[ $1 = --version ] && echo 'Cuda compilation tools, release ${release}, V${release}.1' && exit
for each in ${LISTED[release]}; do echo sm_$each; done`;
  writeFileSync(nvcc, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const compiler = release ? `NVCC='${nvcc}'` : '';
  return shell(`make -n -C '${cudaRef}' BUILD='${folder}' ${compiler} ${settings}`);
}

describe.runIf(needsProgram('make'))('the Makefile', () => {
  it.each([
    ['11.4', '70 72 75 80 87'],
    ['11.8', '70 72 75 80 87 89 90'],
    ['12.0', '70 72 75 80 87 89 90a'],
    ['12.8', '70 72 75 80 87 89 90a 100a 101a 120a'],
    ['12.9', '70 72 75 80 87 89 90a 100a 101a 103a 120a 121a'],
    ['13.0', '75 80 87 89 90a 100a 103a 110a 120a 121a'],
  ])('with CUDA %s builds for %s', (release, targets) => {
    expect(
      make('', release)
        .stdout.match(/(?<=code=sm_)\w+/g)
        .join(' '),
    ).toBe(targets);
  });

  it.each(CARDS)(
    'builds $target with the toolkits that the docs give, and no other',
    ({ target, toolkits, model }) => {
      const [first, last = '99'] = toolkits.match(/[\d.]+/g);
      for (const release of Object.keys(LISTED).filter((each) => LISTED[each])) {
        const { status, stderr } = make(`ARCHS=${target}`, release);
        if (Number(release) >= Number(first) && Number(release) <= Number(last)) expect(status).toBe(0);
        else expect(stderr).toContain(`sm_${target} needs CUDA ${toolkits}, but `);
      }
      const docs = readFileSync(join(cudaRef, '../docs/hardware.md'), 'utf8');
      expect(docs).toContain(`| ${target} | ${toolkits} | ${model} |`);
    },
  );

  it.each([
    ['', '11.0', /is CUDA 11.0, which lists no targets\. Use CUDA 11.4/],
    ['ARCHS=sm_90', '13.0', /CUDA 13.0 has no target sm_90\. Choose ARCHS from 75 80 87/],
    ['ARCHS=', '13.0', /ARCHS is empty/],
    ['NVCC=false SYSTEM=Linux', '', /false is there, but gives no CUDA release/],
    ['NVCC=absent SYSTEM=Darwin', '', /macOS has no CUDA/],
    ['NVCC=absent SYSTEM=MINGW64_NT-10.0', '', /build in WSL 2/],
    [
      'NVCC=absent SYSTEM=Linux INSTALLED=/opt/cuda/bin/nvcc',
      '',
      /installed: make NVCC=\/opt\/cuda\/bin\/nvcc/,
    ],
    ['NVCC=absent SYSTEM=Linux INSTALLED=', '', /Correct the path in NVCC/],
  ])('says what is in the way of "%s" %s', (settings, release, message) => {
    expect(make(settings, release)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  it.each([
    ['SYSTEM=Jetson', /comes with JetPack/],
    ['SYSTEM=Linux MODULESHOME=/usr/share/lmod', /module avail cuda/],
    ['SYSTEM=Linux MODULESHOME= WSL_DISTRO_NAME=Ubuntu', /toolkit for WSL/],
    ['SYSTEM=Linux MODULESHOME= WSL_DISTRO_NAME=', /Install the CUDA toolkit, or/],
  ])('with no nvcc on the PATH, fits its advice to %s', (settings, message) => {
    const folder = scratch();
    const bare = `ln -s "$(command -v make)" "$(command -v sed)" '${folder}' && PATH='${folder}'`;
    const { stderr } = shell(`${bare} make -n -C '${cudaRef}' BUILD='${folder}' INSTALLED= ${settings}`);
    expect(stderr).toMatch(message);
  });
});
