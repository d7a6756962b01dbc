// Decides whether reports are the parts of one run.
import { resolve } from 'node:path';
import { isFile } from '../../src/platform/files.js';
import { UsageError } from '../config/usage-error.js';
import { ONLY_LISTED, type ReportData } from '../events/report.js';
import { digestOfSource } from '../host/selection/shard-sources.js';

export type Part = ReportData & { path: string };

const MAX_NAMED = 10;

/** Throws unless the reports add up to exactly one complete run. */
export function requireCompleteRun(parts: readonly Part[]): void {
  const [first] = parts;
  if (!first) throw new UsageError('decotest merge needs JSON reports; write decotest merge shard-*.json');
  const label = ({ shard, path }: Part): string =>
    `${path} (${shard ? `shard ${shard.index}/${shard.count}` : 'no shard'})`;
  const odd = parts.find(({ shard }) => shard?.count !== first.shard?.count || shard?.split !== first.shard?.split);
  if (odd)
    throw new UsageError(
      `${label(first)} and ${label(odd)} are not parts of one split; run all shards on the same files, with the same N and --durations`,
    );

  const listing = parts.find(({ tests }) =>
    tests.some(({ skipReason, attempts }) => skipReason === ONLY_LISTED && attempts === 0),
  );
  if (listing) throw new UsageError(`${listing.path} is a list of tests that did not run; write it without --list`);

  const owners = new Map<string, Part>();
  for (const part of parts) {
    const claims = part.shard
      ? [`shard ${part.shard.index}/${part.shard.count}`]
      : part.tests.map(({ id }) => `the test \`${id}\``);
    for (const claim of claims) {
      const other = owners.get(claim);
      if (other)
        throw new UsageError(`${claim} is repeated: it is in ${other.path} and in ${part.path}; give each once`);
      owners.set(claim, part);
    }
  }
  const count = first.shard?.count ?? 0;
  const missing = Array.from({ length: count }, (_, index) => `shard ${index + 1}/${count}`).filter(
    (claim) => !owners.has(claim),
  );
  if (missing.length > 0) {
    throw new UsageError(
      `missing: ${missing.slice(0, MAX_NAMED).join(', ')}${missing.length > MAX_NAMED ? ', …' : ''}; give the report of every shard`,
    );
  }
}

/** Returns the first report that has a value, and one that has another. Reports from earlier versions have none. */
function disagreement(parts: readonly Part[], read: (part: Part) => string | undefined): [Part, Part] | undefined {
  const [first, ...others] = parts.filter((part) => read(part) !== undefined);
  const odd = first && others.find((part) => read(part) !== read(first));
  return odd && [first, odd];
}

/** Throws if the shards ran different sources or filters. Returns warnings for what it cannot rule out. */
export function requireSameInputs(parts: readonly Part[], root: string): string[] {
  const filtersOf = ({ shard }: Part): string | undefined =>
    shard?.filters && (shard.filters.join(' and ') || 'no filter');
  const filtered = disagreement(parts, filtersOf);
  if (filtered)
    throw new UsageError(
      `${filtered.map((part) => `${part.path} was run with ${filtersOf(part)}`).join(', but ')}; run all shards with the same filters`,
    );

  const advice = 'run all shards on one commit';
  const sources = new Map<string, { digest: string; path: string }>();
  for (const { shard, coverage, path } of parts)
    for (const [file, digest] of Object.entries({ ...coverage?.shard?.digests, ...shard?.sources })) {
      const other = sources.get(file) ?? { digest, path };
      if (other.digest !== digest)
        throw new UsageError(`${other.path} and ${path} were run on different versions of ${file}; ${advice}`);
      sources.set(file, other);
    }
  const commits = disagreement(parts, ({ shard }) => shard?.tree);
  if (commits)
    throw new UsageError(`${commits[0].path} and ${commits[1].path} were run on different commits; ${advice}`);

  const older = parts.some(({ shard }) => shard?.sources) ? parts.filter(({ shard }) => !shard?.sources) : [];
  // Reports may be merged in another checkout, so a difference from the local files is not an error.
  const edited = [...sources].find(
    ([file, { digest }]) => isFile(resolve(root, file)) && digestOfSource(resolve(root, file)) !== digest,
  );
  return [
    ...older.map(({ path }) => `${path} is from an earlier decotest than the other shards, and may be stale`),
    ...(edited ? [`the shards were run on another version of ${edited[0]} than the one here, and may be stale`] : []),
  ];
}
