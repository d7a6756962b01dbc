// Finds where a file's tests and suites are declared.

import { readIfPresent } from '../../../src/platform/files.js';
import { recording } from '../../../src/platform/recording.js';
import { landmarksOf } from '../../../src/source/landmarks.js';
import { absolutePath, type Location, toLocation } from '../../../src/source/location.js';
import { sourceFile } from '../../../src/source/syntax.js';
import { isSuite, type Planned, suitesIn, testsIn } from '../../engine/plan.js';
import type { Declared } from '../../events/events.js';
import { contentDigest } from '../../modules/inputs/inputs.js';
import type { Landmarks } from '../../protocol/messages.js';
import type { WorkerContext } from './compat.js';

/** V8 places a call at its name or its parenthesis, which for `it.each(rows)(…)` is after all the rows. */
function atStartOfCall(location: Location | undefined): Location | undefined {
  const source = location && sourceFile(absolutePath(location.file));
  const call = location && source?.callAt(location);
  // A class may be inside a function that is called at once.
  if (!source || !call || /Function|Parenthesized/.test(call.callee.type)) return location;
  return toLocation(source.positionOf(call.start));
}

interface Found {
  locations: (Location | null | undefined)[];
  /** For the record, if each test in the file is at one of its landmarks. */
  landmarks?: Landmarks;
}

function landmarksAt(locations: Found['locations'], path: string, text: string): Landmarks | undefined {
  const source = sourceFile(path);
  const all = source ? landmarksOf(source) : [];
  const indexes = new Map(all.map(({ line, column }, index) => [`${line}:${column}`, index]));
  const own = locations.flatMap((one) => (one && absolutePath(one.file) === path ? `${one.line}:${one.column}` : []));
  if (!own.every((position) => indexes.has(position))) return undefined;
  const used = [...new Set(own)].map((position) => `${position}:${indexes.get(position)}`);
  return { source: contentDigest(text), count: all.length, used: used.join() };
}

function find(planned: readonly Planned[], path: string, text: string, isRecorded: boolean): Found {
  const locations = planned.map(({ node }) => atStartOfCall(node.spec.locate()));
  const ofTests = locations.filter((_location, index) => !isSuite(planned[index] as Planned));
  return { locations, landmarks: isRecorded ? landmarksAt(ofTests, path, text) : undefined };
}

/** Gives each test its `location`, and returns the suites'. Finding them means parsing the file, so they are cached. */
export function locateTests(
  plan: readonly Planned[],
  { file, path }: { file: string; path: string },
  { modules, note }: WorkerContext,
): Declared['suites'] {
  const { compiler } = modules.loader;
  const [suites, tests, text] = [suitesIn(plan), testsIn(plan), readIfPresent(path) ?? ''];
  const entry = `${compiler.entryName(path)}.lines`;
  const inputs = [compiler.options.versions, suites.length, ...tests.map(({ ref }) => ref.id), text].join('\0');
  const cached = compiler.cache?.readData<Found>(entry, inputs);
  const found = cached ?? find([...suites, ...tests], path, text, compiler.options.probes === true);
  const { locations, landmarks } = found;
  const paths = [...new Set(locations.map((location) => location?.file ?? file))].map(absolutePath);
  if (!cached && paths.every((other) => other === path)) compiler.cache?.writeData(entry, inputs, found);
  // An edit that changes no code may still move a test. The host can follow that only by landmarks.
  for (const other of paths) if (other !== path || !landmarks) recording.listener?.file(other);
  if (landmarks) note({ type: 'landmarks', file, landmarks });
  for (const [index, { ref }] of tests.entries()) ref.location = locations[suites.length + index] ?? undefined;
  return suites.map((suite, index) => ({ path: suite.path, location: locations[index] ?? undefined }));
}
