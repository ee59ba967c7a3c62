// Imports point down, and form no circle. Imports of types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { circlesIn, importsBetweenJobs, upwardImports } from './support/layers.js';
import { root } from './support/needs.js';

function importsOf(file) {
  const names = ts
    .preProcessFile(readFileSync(join(root, file), 'utf8'))
    .importedFiles.map((f) => f.fileName);
  return names
    .map((name) =>
      name === '#platform'
        ? posix.relative(posix.dirname(file), 'host/platform/node.js').replace(/^/, './')
        : name,
    )
    .filter((name) => name.startsWith('.') && !/\.(json|css)$/.test(name))
    .map((name) => posix.join(posix.dirname(file), name).replace(/(\.js)?$/, '.ts'));
}

const files = ['src', 'host', 'web', 'shaders/simd']
  .flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((name) => `${top}/${name}`))
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts') && !/\.config\.ts$|node_modules/.test(file));
const imports = Object.fromEntries(files.map((file) => [file, importsOf(file)]));

test('no import points up', () => {
  expect(imports['host/api/sweep.ts']).toContain('host/engines/select.ts');
  expect(upwardImports(imports)).toEqual([]);
});

test('no files, and no jobs, import each other in a circle', () => {
  expect(circlesIn(imports)).toEqual([]);
  expect(circlesIn(importsBetweenJobs(imports))).toEqual([]);
});

test('the checks find what they look for', () => {
  const bad = {
    'src/arithmetic/formats/x.ts': ['src/jobs/fit/y.ts'],
    'web/kit/x.ts': ['src/base/y.ts'],
    'host/new/x.ts': [],
  };
  expect(upwardImports(bad)).toHaveLength(3);
  expect(circlesIn({ a: ['b'], b: ['c'], c: ['b'] })).toEqual(['b → c → b']);
  const jobs = { 'src/jobs/a/x.ts': ['src/jobs/b/x.ts'], 'src/jobs/b/y.ts': ['src/jobs/a/y.ts'] };
  expect(circlesIn(jobs)).toEqual([]);
  expect(circlesIn(importsBetweenJobs(jobs))).toHaveLength(1);
});
