// The record of what each test file ran and read when it last ran. Its paths start at the root, so that a CI cache can
// carry it to another machine.

import { dirname, join, resolve } from 'node:path';
import { findUp, isFile, stampOf, statOf } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import type { RunEvent } from '../../events/events.js';
import type { OutcomeData } from '../../events/report.js';
import { digestOf, splitKey } from '../../modules/inputs/inputs.js';
import { readStored, store } from '../../modules/inputs/stored.js';
import { stateFolder } from '../../modules/loader/cache-folder.js';
import type { Note } from '../../protocol/messages.js';

const VERSION = 2;
const FORMAT = `decotest record ${VERSION}`;

/** Time is an input that nobody sees, so a pass is trusted only for this long. */
export const MAX_AGE_MS: number = 24 * 60 * 60 * 1000;

/** A key as in `Recorded`, and its state. */
export type Input = readonly [key: string, state: string];

/** A test that passed needs no more than its suites, its name and its position. */
export type StoredTest = [suite: string[], name: string, line: number, column: number, rest?: Partial<OutcomeData>];

/** One run of one test file. */
export interface Entry<Inputs = readonly Input[]> {
  readonly file: string;
  readonly label: string;
  /** The digest of the config, the flags and the versions. */
  readonly settings: string;
  readonly at: number;
  /** In groups, which other entries may share. */
  readonly inputs: readonly Inputs[];
  /** Why the file must run again, whatever its inputs are. */
  whyRerun?: string;
  readonly durationMs: number;
  /** `StoredTest[]` as JSON. Most of the record is these, and deciding what to run needs none of them. */
  readonly tests: string;
  /** The file's doubts and warnings. */
  readonly events: readonly RunEvent[];
  readonly notes: readonly Note[];
}

/** By path: a file's inode, size and times, and its digest while those stay the same. */
export type Stamps = Record<string, [stamp: string, digest: string]>;

/** Each number is an index into the list before it. */
interface Stored {
  version: typeof VERSION;
  inputs: Input[];
  groups: number[][];
  entries: Entry<number>[];
  stamps: Stamps;
}

const PATHLESS = /^(env|names|unobservable|fixture)$/;

/** Applies a function to the path with which a key's subject starts. */
export function mapPath(key: string, change: (path: string) => string): string {
  const [kind, subject] = splitKey(key);
  return PATHLESS.test(kind) ? key : `${kind}:${subject.replace(/^[^\0]*/, change)}`;
}

/** The packages of a workspace may share one state folder, so the name says where the root is within it. */
function pathOf(root: string): string {
  const place = relativePath(root, dirname(findUp(root, 'node_modules') ?? join(root, 'node_modules')));
  return join(stateFolder(root), `record-${digestOf(place).slice(0, 8)}`);
}

/** Numbers items in the order in which they are first seen. */
function numbering<Item>(items: Item[], idOf: (item: Item) => unknown): (item: Item) => number {
  const numbers = new Map<unknown, number>();
  return (item) => {
    const id = idOf(item);
    if (!numbers.has(id)) numbers.set(id, items.push(item) - 1);
    return numbers.get(id) as number;
  };
}

export interface LoadedRecord {
  readonly entries: Entry[];
  readonly stamps: Stamps;
  /** The stamp of the record's own file. */
  readonly stamp: string;
}

/**
 * A record that is damaged, or has another version, counts as empty.
 * @param earlier Is returned if the file is still the one that it came from.
 */
export function loadRecord(root: string, earlier?: LoadedRecord): LoadedRecord {
  const path = pathOf(root);
  const stamp = stampOf(statOf(path));
  if (earlier?.stamp === stamp) return earlier;
  const stored = readStored<Stored>(path, FORMAT);
  if (!stored) return { entries: [], stamps: {}, stamp };
  const groups = stored.groups.map((group) => group.map((index) => stored.inputs[index] as Input));
  const entries = stored.entries.map((entry) => ({
    ...entry,
    inputs: entry.inputs.map((index) => groups[index] as Input[]),
  }));
  return { entries, stamps: stored.stamps, stamp };
}

/** @param entries Oldest first. A file's last entry stays even when it has expired, because `--changed` can still use it. */
export function saveRecord(root: string, entries: readonly Entry[], stamps: Stamps): void {
  const latest = new Map(entries.map((entry) => [entry.label, entry]));
  const kept = entries.filter(
    (entry) =>
      (Date.now() - entry.at < MAX_AGE_MS || latest.get(entry.label) === entry) && isFile(resolve(root, entry.file)),
  );
  const [inputs, groups]: [Input[], (readonly Input[])[]] = [[], []];
  const [numberOfInput, numberOfGroup] = [
    numbering(inputs, ([key, state]) => `${state}\0${key}`),
    numbering(groups, (group) => group),
  ];
  const numbered = kept.map((entry) => ({ ...entry, inputs: entry.inputs.map(numberOfGroup) }));
  const stored: Stored = {
    version: VERSION,
    groups: groups.map((group) => group.map(numberOfInput)),
    inputs,
    entries: numbered,
    stamps,
  };
  store(pathOf(root), FORMAT, stored);
}
