// JSON in the cache. An entry that is damaged, or was stored for another key, counts as missing.

import { readFileSync } from 'node:fs';
import { writeAtomically } from '../../../src/platform/files.js';
import { digestOf } from './inputs.js';

const DIGEST_LENGTH = 40;

export function readStored<Value>(path: string, key: string): Value | undefined {
  try {
    const entry = readFileSync(path, 'utf8');
    const json = entry.slice(DIGEST_LENGTH);
    return entry.startsWith(digestOf(key, json)) ? JSON.parse(json) : undefined;
  } catch {
    return undefined;
  }
}

export function store(path: string, key: string, value: unknown): void {
  const json = JSON.stringify(value);
  try {
    writeAtomically(path, digestOf(key, json) + json);
  } catch {
    // A cache that cannot be written only costs time.
  }
}
