import { realpathSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CoverageMapData } from 'istanbul-lib-coverage';
import { isFile, isWithin, statOf } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { relativePath } from '../../../src/source/location.js';
import { parse } from '../../../src/source/parser.js';
import { readSource } from '../../../src/source/syntax.js';
import { TEST_FILE_GLOB } from '../../../src/source/test-files.js';
import { groupBy } from '../../../src/values/group-by.js';
import { describeThrown } from '../../../src/values/show.js';
import { type CompatCoverage, coverageReportersOf, DEFAULT_DIRECTORY } from '../../config/coverage.js';
import { hostLoader } from '../../config/loader-options.js';
import type { Project, ResolvedOptions } from '../../config/project.js';
import { selectedProjects } from '../../config/select-projects.js';
import type { Emit } from '../../events/events.js';
import { type CoverageSummary, runError } from '../../events/report.js';
import { sourceMapOf, withFullUrls } from '../../modules/compiler/source-map.js';
import type { Loader } from '../../modules/loader/loader.js';
import type { ScriptCounts } from '../../protocol/messages.js';
import { discover } from '../selection/discovery.js';
import { findTests } from '../selection/find-tests.js';
import { addedByCompiler } from './generated.js';
import { applyIgnoreHints, withoutHints } from './ignore-hints.js';
import { type Measured, reportCoverage } from './report.js';
import { printedReporters } from './reports.js';
import { NOT_APPLIED, packShard } from './shards.js';

const istanbul = lazyModule<typeof import('istanbul-lib-coverage')>('istanbul-lib-coverage');
const merger = lazyModule<{ mergeScriptCovs(scripts: Profiler.ScriptCoverage[]): Profiler.ScriptCoverage }>(
  '@bcoe/v8-coverage',
);

const NEVER_MEASURED = [TEST_FILE_GLOB, '**/*.config.*', '**/decotest.fixtures.*'];
/** Only a project with Vite's plug-ins can compile these. */
const COMPONENT = /\.(vue|svelte)$/;
const TEST_FOLDERS = ['**/test', '**/tests', '**/__tests__'];
/** Merging takes time that grows with what is merged already, so counts are merged in batches. */
const MERGE_BATCH_SIZE = 50;

/** The host's side of coverage: joins the workers' counts, and maps them to the sources. */
export class CoverageCollector {
  /** Counts are offsets in compiled code, and projects may compile one file in different ways. */
  private readonly counts = new Map<Loader, Map<string, Profiler.ScriptCoverage[]>>();

  constructor(
    private readonly settings: CompatCoverage,
    private readonly options: ResolvedOptions,
    private readonly hooks: { isPartOfSuite?: boolean; onCoverage?(counts: CoverageMapData): void },
  ) {}

  take(scripts: readonly ScriptCounts[], loader: Loader): void {
    const counts = this.counts.get(loader) ?? new Map<string, Profiler.ScriptCoverage[]>();
    this.counts.set(loader, counts);
    for (const { file, functions } of scripts) {
      const list = [...(counts.get(file) ?? []), { scriptId: '0', url: file, functions }];
      counts.set(file, list.length < MERGE_BATCH_SIZE ? list : [merger().mergeScriptCovs(list)]);
    }
  }

  async report(emit: Emit): Promise<CoverageSummary | undefined> {
    const { settings, options } = this;
    const fail = (message: string): void => emit({ type: 'error', error: runError(message) });
    const all = [...this.measuredFiles(options, settings.directory ?? DEFAULT_DIRECTORY, fail)];
    // The sources of a project that `--project` has left out are not this run's to cover.
    const [selected, { projects }] = [selectedProjects(options), options];
    const isLeftOut = (file: string): boolean =>
      projects.some(({ folder }) => isWithin(file, folder)) &&
      !selected.some(({ folder }) => folder === this.projectOf(file).folder);
    const leftOut = selected.length < projects.length ? new Set(all.filter(isLeftOut)) : new Set<string>();
    const measured = await this.measure(new Set(all.filter((file) => !leftOut.has(file))));
    this.hooks.onCoverage?.(measured.map.toJSON());
    if (this.hooks.isPartOfSuite) {
      const reporters = printedReporters(coverageReportersOf(settings));
      return reportCoverage(measured, { ...settings, thresholds: undefined, reporters }, options.root, emit);
    }
    if (options.shard === undefined) return reportCoverage(measured, settings, options.root, emit, [...leftOut]);
    if (settings.thresholds) emit({ type: 'warning', message: NOT_APPLIED });
    const summary = reportCoverage(measured, { ...settings, thresholds: undefined }, options.root, emit);
    return summary && { ...summary, shard: packShard(measured, settings, options.root) };
  }

  private measuredFiles(options: ResolvedOptions, directory: string, fail: (message: string) => void): Set<string> {
    const { root } = options;
    const { include, exclude = [] } = this.settings;
    const patterns = (include ?? [relativePath(options.folder, root) || '.']).map((pattern) =>
      statOf(resolve(root, pattern))?.isDirectory() ? `${pattern}/**/*` : pattern,
    );
    const excluded = [
      ...NEVER_MEASURED,
      ...(include ? [] : TEST_FOLDERS),
      ...options.projects.flatMap(({ mockFolder }) => (mockFolder ? `**/${mockFolder}` : [])),
      relativePath(resolve(root, directory), root) || '\0',
      ...exclude,
    ];
    const { files, problems } = discover(root, patterns, excluded, { includeSources: true });
    if (include && !this.settings.allowsUnmatched)
      for (const problem of problems) fail(`the \`include\` of coverage: ${problem.replace(/;.*/, '; check it')}`);
    const tests = new Set(findTests({ ...options, project: undefined }).units.map(({ file }) => file));
    const { ignoredPatterns = [], ignoredFiles = [] } = this.settings.jest ?? {};
    const paths = files.filter((file) => !tests.has(file)).map((file) => realpathSync.native(resolve(root, file)));
    return new Set(
      paths.filter((path) => !ignoredFiles.includes(path) && !ignoredPatterns.some((pattern) => path.match(pattern))),
    );
  }

  private async measure(measured: ReadonlySet<string>): Promise<Measured & { unloaded: string[] }> {
    const problems: string[] = [];
    const map = istanbul().createCoverageMap({});
    const add = async (file: string, scripts: Profiler.ScriptCoverage[], loader: Loader): Promise<void> => {
      try {
        map.merge(await this.convert(file, scripts, loader));
      } catch (thrown) {
        if (measured.has(file))
          problems.push(`coverage cannot measure ${relativePath(file, this.options.root)}: ${describeThrown(thrown)}`);
      }
    };
    for (const [loader, counts] of this.counts)
      for (const [file, scripts] of counts) {
        // JavaScript that is not measured itself may have been built from sources that are.
        if (measured.has(file) || /\.[cm]?js$/.test(file)) await add(file, scripts, loader);
      }
    const seen = new Set([...map.files(), ...[...this.counts.values()].flatMap((counts) => [...counts.keys()])]);
    const isInRoots = (file: string): boolean => this.settings.jest?.roots.some((root) => isWithin(file, root)) ?? true;
    const unloaded = this.settings.isLoadedOnly
      ? []
      : [...measured].filter((file) => !seen.has(file) && isInRoots(file));
    for (const [project, files] of groupBy(unloaded, (file) => this.projectOf(file))) {
      const loader = hostLoader(project);
      const compilable = files.filter((file) => !COMPONENT.test(file) || loader.plugins.handles(file));
      try {
        loader.prepare(compilable);
      } catch (thrown) {
        problems.push(`coverage cannot measure the files that no test loaded: ${describeThrown(thrown)}`);
        continue;
      }
      for (const file of compilable) await add(file, [], loader);
    }
    map.filter((file) => measured.has(file));
    applyIgnoreHints(map);
    return { map, problems, unloaded };
  }

  /** The innermost project around a file, which says how to compile it. */
  private projectOf(file: string): Project {
    const depthOf = ({ folder }: Project): number => (isWithin(file, folder) ? folder.length : 0);
    return this.options.projects.toSorted((a, b) => depthOf(b) - depthOf(a))[0] as Project;
  }

  private async convert(file: string, scripts: Profiler.ScriptCoverage[], loader: Loader): Promise<CoverageMapData> {
    const { convert } = await import('ast-v8-to-istanbul');
    const compiled = loader.compiler.compile(file);
    const { code } = compiled;
    const raw = sourceMapOf(file, compiled);
    const { program: ast, errors } = parse('compiled.js', code, { sourceType: 'commonjs', preserveParens: false });
    // A file that does not parse would have no statements, and so would look fully covered.
    if (errors[0] && ast.body.length === 0) throw new SyntaxError(errors[0].message);
    const options = {
      code: withoutHints(code),
      ast,
      // A component's template becomes code with invented names, which counts as it does in Vitest.
      ignoreNode:
        raw &&
        addedByCompiler(
          code,
          COMPONENT.test(file) || !isFile(file) ? code.replace(/\b(__default|import_)/g, '') : readSource(file),
          loader.plugins.first('formatOf', file) !== undefined,
        ),
      sourceMap: raw && withFullUrls(raw),
      coverage: {
        url: pathToFileURL(file).href,
        functions: scripts.length > 0 ? merger().mergeScriptCovs(scripts).functions : [],
      },
    };
    return (await convert(options as Parameters<typeof convert>[0])) as CoverageMapData;
  }
}
