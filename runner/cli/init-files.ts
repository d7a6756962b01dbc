// The files that `decotest init` writes. None of them replaces an existing file.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { statOf } from '../../src/platform/files.js';
import { isPlainObject } from '../../src/values/kinds.js';
import type { CompatName } from '../config/defaults.js';
import type { Settings } from '../config/options.js';
import { readManifest } from '../modules/resolver/format.js';

export type Say = (text: string) => void;

export const TEST_PATH = 'test/first.test.ts';
const FIRST_TEST = `import { check, eq, fixture, test } from 'decotest';

export class FirstTests {
  @fixture
  basket(): string[] {
    return ['apple'];
  }

  // The parameter's name says which fixture it gets.
  @test
  takesAnItem(basket: string[]): void {
    basket.push('pear');
    check(basket).satisfies(eq(['apple', 'pear']));
  }
}
`;

export function hasConfig(folder: string): boolean {
  return (
    readdirSync(folder).some((name) => /^decotest\.config\.[cm]?[jt]s$/.test(name)) ||
    readManifest(join(folder, 'package.json')).decotest !== undefined
  );
}

export function literalOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literalOf).join(', ')}]`;
  if (isPlainObject(value))
    return `{ ${Object.entries(value)
      .map(([key, inner]) => `${key}: ${literalOf(inner)}`)
      .join(', ')} }`;
  return typeof value === 'string' ? `'${value.replace(/['\\]/g, '\\$&')}'` : String(value);
}

/** Mocha's files share their state, so they are not isolated. */
export function isolationFor(compat: CompatName | undefined): 'packages' | undefined {
  return compat === 'mocha' ? undefined : 'packages';
}

/** Leaves out the settings that are undefined. */
export function writeConfig(folder: string, settings: Settings, say: Say): void {
  const path = posix.join(folder, 'decotest.config.ts');
  const lines = Object.entries(settings)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `  ${key}: ${literalOf(value)},\n`);
  const text = `import { defineConfig } from 'decotest';\n\nexport default defineConfig({\n${lines.join('')}});\n`;
  writeFileSync(path, text, { flag: 'wx' });
  say(`wrote ${path}${settings.compat ? `, with compat: '${settings.compat}' for the tests that you have` : ''}`);
}

export function writeFirstTest(folder: string, say: Say): void {
  const path = posix.join(folder, TEST_PATH);
  if (statOf(path)) return say(`kept ${path}`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, FIRST_TEST, { flag: 'wx' });
  say(`wrote ${path}`);
}
