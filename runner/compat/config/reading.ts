// Helpers for reading the config of any of the runners.

import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import { showBriefly } from '../../../src/values/show.js';
import type { IgnoredSetting } from './project.js';

export const picomatch: () => typeof import('picomatch') = lazyModule('picomatch');

/** A config object as the user wrote it, not yet validated. */
export type Raw = Record<string, unknown>;

export function configError(message: string): TestError {
  return new TestError(ErrorKind.Custom, message, { unlocated: true });
}

export function objectOf(value: unknown): Raw {
  return isPlainObject(value) ? value : {};
}

export function stringsOf(value: unknown): string[] {
  return [value]
    .flat()
    .flatMap((item) => (item instanceof RegExp ? item.source : typeof item === 'string' ? item : []));
}

export function numberOf(value: unknown): number | undefined {
  const number = typeof value === 'string' && value !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

/** Resolves each package from the previous one. Returns undefined if one is missing. */
export function resolveThrough(from: string, ...chain: string[]): string | undefined {
  try {
    return chain.reduce((importer, name) => createRequire(importer).resolve(name), from);
  } catch {
    return undefined;
  }
}

function isSet(value: unknown): boolean {
  if (Array.isArray(value) || isPlainObject(value)) return Object.values(value).some(isSet);
  return value !== undefined && value !== null && value !== false && value !== '';
}

/** Returns the settings that are set but are not in `known`, the list of those that are applied or harmless. */
export function unknownSettings(settings: Raw, known: string, prefix = ''): IgnoredSetting[] {
  const names = new Set(known.split(/\s+/));
  return Object.keys(settings)
    .filter((key) => !names.has(key) && isSet(settings[key]))
    .map((key) => ({ what: `the setting \`${prefix}${key}\`` }));
}

export function ignoredThresholds(key: string, thresholds: unknown, isAlwaysOn: boolean): IgnoredSetting[] {
  const fix = "give decotest's setting `coverage` its own thresholds";
  return isSet(thresholds) ? [{ what: `the setting \`${key}\``, fix, onlyWithCoverage: !isAlwaysOn }] : [];
}

const KINDS = {
  'a list': Array.isArray,
  'an object': isPlainObject,
  'a number': (value: unknown) => numberOf(value) !== undefined,
  'a string': (value: unknown) => typeof value === 'string',
  'true or false': (value: unknown) => typeof value === 'boolean',
};

/** Throws for a setting of the wrong type, which would otherwise be treated as not set. */
export function requireKinds(settings: Raw, wanted: Partial<Record<keyof typeof KINDS, string>>): void {
  for (const [kind, names] of Object.entries(wanted))
    for (const name of names.split(/\s+/))
      if (settings[name] !== undefined && settings[name] !== null && !KINDS[kind as keyof typeof KINDS](settings[name]))
        throw configError(`the setting \`${name}\` must be ${kind}, but is ${showBriefly(settings[name])}`);
}

/** The dotted paths, at any depth, at which a resolved config differs from the defaults and that `known` does not cover. */
export function changedSettings(config: Raw, defaults: Raw, known: string, prefix = ''): string[] {
  const names = known.split(/\s+/);
  return Object.entries(config).flatMap(([key, value]) => {
    const path = prefix + key;
    const hasKnownParts = isPlainObject(value) && names.some((name) => name.startsWith(`${path}.`));
    if (hasKnownParts) return changedSettings(value, objectOf(defaults[key]), known, `${path}.`);
    return names.includes(path) || isDeepStrictEqual(value, defaults[key]) || !(isSet(value) || isSet(defaults[key]))
      ? []
      : path;
  });
}
