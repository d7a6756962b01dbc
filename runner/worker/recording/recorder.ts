// The worker's side of `--incremental`: records what each test file, and each wide fixture, has run and read.

import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { types } from 'node:util';
import type { FixtureDefinition } from '../../../src/fixtures/definition.js';
import { foldersUpFrom, isFile, isWithin, realPathOf } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { type CjsModule, requireCache } from '../../../src/platform/node-internals.js';
import { isOwnWork } from '../../../src/platform/real-built-ins.js';
import { recording, unobserved } from '../../../src/platform/recording.js';
import { isDependency, relativePath } from '../../../src/source/location.js';
import { callSites, toPath } from '../../../src/source/stack.js';
import type { StepContext } from '../../../src/steps/step.js';
import type { ModuleInfo } from '../../modules/compiler/compiled.js';
import type { Plugin } from '../../modules/compiler/plugin.js';
import { isOwnVariable, splitKey, stateOf } from '../../modules/inputs/inputs.js';
import { loadedScripts } from '../../modules/inputs/observing.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { probeMarks } from '../../modules/loader/probe-marks.js';
import { isPath } from '../../modules/resolver/resolve.js';
import type { Recorded, WorkerOptions } from '../../protocol/messages.js';
import { inputsOfFiles } from './attribution.js';
import { watchFileAccess } from './file-access.js';
import { ModuleGraph, nodeOf } from './module-graph.js';
import { FileObserved, type Observed, observedIn, ProbedModule } from './observed.js';
import { OF_THE_SYSTEM, Scratch } from './scratch.js';
import { nativeReader, RANDOM, type Unobservable, watchUnobservables } from './unobservable.js';
import { watchVariables } from './variables.js';
import { Vouchers } from './vouchers.js';

const MAX_FRAMES = 40;
/** decotest reads these once for all of a worker's files. */
const READ_ONCE = /^(package\.json|\.env(\..+)?)$/;

/** Whether `require` has loaded an installed ES module. */
function isRequiredModule(module: CjsModule | undefined): boolean {
  return isDependency(module?.filename ?? '') && types.isModuleNamespaceObject(module?.exports);
}

export class Recorder {
  /** What every file depends on: all that happens before the first, and the lookups that decotest caches. */
  private readonly common = new FileObserved();
  private readonly files = new Map<string, FileObserved>();
  /** By name: the fixtures that outlive a file. */
  private readonly fixtures = new Map<string, Observed>();
  /** The wide fixtures that are being built, each with the module that declares it. */
  private readonly building = new Map<Observed, string | undefined>();
  private current = this.common;
  private readonly graph = new ModuleGraph();
  private readonly modules = new Map<ModuleInfo, ProbedModule>();
  private readonly probed: ProbedModule[] = [];
  /** decotest's own reads, each with the file that it was made for. Those of modules are dropped in the end. */
  private readonly ownReads: { path: string; observed: Observed }[] = [];

  /** The files that tests have added to. What they held before is not known. */
  private readonly appended = new Set<string>();
  private readonly globKeys = new WeakMap<FixtureDefinition, string[]>();
  private readonly vouchers: Vouchers;
  private readonly env = { ...process.env };
  private readonly scratch: Scratch;
  private readonly onFileStart: () => void;
  /** Node has loaded ES modules, of which only V8 can tell. Asking it is slow. */
  private mayHaveUnseenScripts = /--(import|(experimental-)?loader)\b/.test(
    `${process.execArgv} ${this.env.NODE_OPTIONS}`,
  );

  constructor(
    private readonly runner: ModuleRunner,
    private readonly options: WorkerOptions,
    private readonly warn: (message: string) => void,
  ) {
    const { cacheFolder, root } = runner.loader.options;
    const ownFolders = [options.temporaryRoot, ...(cacheFolder ? [cacheFolder, dirname(cacheFolder)] : [])];
    this.scratch = new Scratch(
      ownFolders.filter((folder) => !isWithin(root, folder) && !isWithin(options.root ?? root, folder)),
    );
    this.vouchers = new Vouchers((file) => runner.executables.codeOf(file));
    this.onFileStart = watchUnobservables((event) => this.noteUnobservable(event));
    watchFileAccess(
      {
        read: (...args) => this.noteRead(...args),
        made: (...args) => this.noteMade(...args),
        appended: (path) => this.appended.add(path),
      },
      fs,
    );
    recording.listener = {
      file: (path) => unobserved(() => this.noteRead('file', path, false)),
      seed: () => options.isSeedFixed || this.noteUnobservable(RANDOM),
      watch: watchVariables((key) => isOwnVariable(splitKey(key)[1]) || this.note(key)),
    };
    syncBuiltinESMExports();
    runner.loader.plugins.add(this.plugin());
  }

  /** All that happens from now on, until the next call, is this file's. */
  beginFile(file: string): void {
    this.onFileStart();
    this.scratch.forgetFiles();
    this.switchTo(new FileObserved());
    this.files.set(file, this.current);
  }

  /** Runs the hooks that follow a worker's last file, which concern all its files. */
  async duringHooks(action: () => Promise<void>): Promise<void> {
    const last = this.current;
    this.switchTo(this.common);
    await action();
    this.switchTo(last);
  }

  /** Runs the teardowns of the wide fixtures. What the last file has left running may run meanwhile too. */
  async duringTeardowns(action: () => Promise<void>): Promise<void> {
    const [last, meanwhile] = [this.current, new FileObserved()];
    this.switchTo(meanwhile);
    for (const observed of this.fixtures.values()) this.building.set(observed, undefined);
    await action();
    this.switchTo(last);
    for (const key of this.fixtures.size > 0 ? meanwhile.states.keys() : [])
      if (key.startsWith('unobservable:')) meanwhile.states.delete(key);
    last.addAll(meanwhile);
    for (const module of meanwhile.modules) last.modules.add(module);
  }

  private switchTo(next: FileObserved): void {
    this.takeMarks();
    this.current = next;
  }

  /** Returns a function to call when the fixture has been built. */
  readonly onBuildStart = ({ name, scope, declaredIn }: FixtureDefinition): (() => void) | undefined => {
    if (scope === 'module') return undefined;
    const observed = observedIn(this.fixtures, name);
    this.takeMarks();
    this.building.set(observed, declaredIn?.());
    return () => {
      this.takeMarks();
      // A worker that runs no tests does nothing but serve its fixtures.
      if (this.files.size > 0) this.building.delete(observed);
    };
  };

  readonly onFixture = (definition: FixtureDefinition, value: unknown, { owner }: StepContext): void => {
    if (definition.scope === 'worker' || definition.scope === 'run') this.current.add(`fixture:${definition.name}`, '');
    if (!definition.inputs) return;
    this.noteInputsOf(definition);
    if (owner.test) this.vouchers.add(owner.test, definition, value);
  };

  finish(): Recorded {
    this.takeMarks();
    return unobserved(() => {
      const { common, graph, runner, options } = this;
      const evaluated = new Set(this.probed.map(({ file }) => file));
      for (const { path, observed } of this.ownReads)
        if (!evaluated.has(path) && !observed.states.has(`file:${path}`)) observed.add(`file:${path}`, '');
      this.mayHaveUnseenScripts ||= !runner.packages.fresh.isOn && Object.values(requireCache).some(isRequiredModule);
      const loaded = [...Object.keys(requireCache), ...runner.packages.fresh.runnersFiles];
      for (const file of [...loaded, ...(this.mayHaveUnseenScripts ? loadedScripts() : [])]) {
        if (isDependency(file)) graph.add(file);
        // Node has loaded this one itself, as for `--require`.
        else if (!evaluated.has(file) && !graph.has(file) && !this.scratch.has(file)) common.add(`file:${file}`, '');
      }
      for (const { sources = [] } of runner.loader.resolver.tsconfigs.known)
        for (const path of sources) common.add(`file:${path}`, '');
      const isLasting = (node: string): boolean =>
        isDependency(node) ? options.isolate === 'modules' : runner.registry.isPinned(node);
      const files = inputsOfFiles(common, this.files, graph, isLasting);

      const fixtures = Array.from(this.fixtures, ([name, observed]) => [name, observed.toInputs()]);
      return { common: common.toInputs(), files, fixtures: Object.fromEntries(fixtures) };
    });
  }

  private plugin(): Plugin {
    const probedFor = new Set<string>();
    return {
      name: 'recorder',
      evaluating: (file, info) => {
        if (this.scratch.has(file)) return;
        this.use(file);
        if (!info.probes) return;
        if (!this.modules.has(info))
          this.probed.push(this.modules.set(info, new ProbedModule(file, info.probes)).get(info) as ProbedModule);
        this.noteCode(this.modules.get(info) as ProbedModule, 1n);
      },
      imported: (module, importer, specifier) => {
        const { id = '', file } = module ?? {};
        const isFromProject = importer !== undefined && !isDependency(importer) && !isOwnFile(importer);
        const event = isFromProject && nativeReader(id);
        if (event) this.noteUnobservable(event);
        if (isFromProject && specifier && !isPath(specifier) && (file || !module)) {
          const key = `${dirname(importer)}\0${specifier}`;
          if (!probedFor.has(key) && probedFor.add(key))
            this.notePackageLookup(specifier, importer, file !== undefined);
        }
        if (!file || this.scratch.has(file)) return;
        this.use(file, importer);
        const { packages, loader } = this.runner;
        if (isDependency(file))
          this.mayHaveUnseenScripts ||=
            isFromProject && !packages.fresh.isOn && loader.compiler.formats.of(file) === 'module';
        else if (id !== file || !/\.[cm]?[jt]sx?$/.test(file)) this.note(`file:${file}`, [file]);
      },
    };
  }

  private use(file: string, importer?: string): void {
    this.graph.add(file, importer);
    this.current.modules.add(nodeOf(file));
  }

  /** Node looks for a package in native code. */
  private notePackageLookup(specifier: string, importer: string, isFound: boolean): void {
    const name = /^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? '';
    for (const folder of foldersUpFrom(dirname(importer))) {
      const [own, installed] = [join(folder, 'package.json'), join(folder, 'node_modules', name, 'package.json')];
      const wanted = join(folder, 'node_modules', specifier);
      for (const key of [`manifest:${own}`, `file:${installed}`, `path:${dirname(installed)}`]) this.noteCommon(key);
      // A generator may add the missing file, under any ending, without the package manager knowing.
      if (!isFound) for (const listed of [wanted, dirname(wanted)]) this.noteCommon(`list:${listed}`);
      if (unobserved(() => isFile(installed))) return;
    }
  }

  private noteCommon(key: string): void {
    if (!this.common.states.has(key)) this.common.add(key, this.stateOf(key));
  }

  private stateOf(key: string): string {
    return unobserved(() => stateOf(key, this.env));
  }

  /** Moves the marks of the functions that have run to whatever is being recorded. */
  private takeMarks(): void {
    const taken: Uint8Array[] = [];
    for (const module of this.probed) {
      const marks = module.probes.id ? probeMarks.get(module.probes.id) : undefined;
      if (!marks?.includes(1)) continue;
      this.noteCode(module, BigInt(`0b${marks.toReversed().join('')}`) | 1n);
      taken.push(marks);
    }
    for (const marks of taken) marks.fill(0);
  }

  private noteCode(module: ProbedModule, ran: bigint): void {
    this.current.addCode(module, ran);
    for (const observed of this.building.keys()) observed.addCode(module, ran);
  }

  private noteMade(path: string, isFolder: boolean): void {
    // Such a file is another input each time, and `--watch` must not take the write for an edit.
    if (this.current.states.delete(`file:${path}`)) this.note('unobservable:wrote a file that it had read', [], '');
    this.scratch.add(path, isFolder);
  }

  private noteRead(kind: string, given: string, isOwn: boolean, detail?: string): void {
    // A link that a test has made may lead back into the project.
    const path = !isOwn && this.scratch.has(given) && !OF_THE_SYSTEM.test(given) ? realPathOf(given) : given;
    if (this.scratch.has(path)) return;
    if (!isOwn && !isOwnWork()) {
      if (kind !== 'path' && this.appended.has(path))
        this.note('unobservable:read a file that a test had added to', [], '');
      return this.note(`${kind}:${path}${detail === undefined ? '' : `\0${detail}`}`);
    }
    if (isDependency(path + sep)) return;
    if (kind === 'file' && !READ_ONCE.test(basename(path))) {
      this.ownReads.push({ path, observed: this.current });
      return;
    }
    const isManifest = kind === 'file' && basename(path) === 'package.json';
    const key = `${isManifest ? 'manifest' : kind === 'size' ? 'path' : kind}:${path}`;
    if (this.common.states.has(key)) return;
    // What is found is loaded, and so is an input of the files that need it. What is missing may come to shadow it.
    const state = this.stateOf(key);
    if (!key.startsWith('path:') || (state !== 'file' && state !== 'folder')) this.common.add(key, state);
  }

  /** @param modules The modules that may keep what was read. Defaults to those on the stack. */
  private note(key: string, modules?: readonly string[], given?: string): void {
    const { current, building } = this;
    if (current.states.has(key) && building.size === 0) return;
    const stack = modules ?? callSites(MAX_FRAMES).flatMap((site) => site.getFileName() ?? []);
    const callers = stack.filter((file) => !isOwnFile(file));
    // Node's loader reads the modules, which are recorded in other ways.
    if (given === undefined && !key.startsWith('env:') && callers[0]?.startsWith('node:internal/modules/')) return;
    const state = given ?? current.states.get(key) ?? this.stateOf(key);
    for (const observed of [current, ...building.keys()]) observed.add(key, state);
    const declaring = [...building.values()];
    for (const file of new Set(callers.map(toPath)))
      if (isAbsolute(file) && !declaring.includes(file)) observedIn(current.byModule, nodeOf(file)).add(key, state);
  }

  private noteUnobservable(event: Unobservable): void {
    if (isOwnWork()) return;
    const fixture = this.vouchers.find(event, callSites(MAX_FRAMES));
    if (fixture) this.noteInputsOf(fixture);
    else this.note(`unobservable:${event.what}`, undefined, '');
  }

  /** A glob may start at the project's folder, or at the fixture's file. */
  private noteInputsOf(definition: FixtureDefinition): void {
    const { root } = this.runner.loader.options;
    if (!this.globKeys.has(definition)) {
      const beside = relativePath(dirname(definition.declaredIn?.() ?? join(root, 'package.json')), root) || '.';
      const patterns = (definition.inputs ?? []).filter((pattern) => !pattern.startsWith('!'));
      this.globKeys.set(
        definition,
        patterns.map((pattern) => `glob:${root}\0${pattern}\0${beside}`),
      );
    }
    for (const key of this.globKeys.get(definition) ?? []) {
      this.note(key, []);
      if (this.current.states.get(key) !== 'none') continue;
      const what = `\`${key.split('\0')[1]}\` in the \`inputs\` of fixture \`${definition.name}\``;
      if (!this.current.states.has(`unobservable:uses ${what}, which matches no file`))
        this.warn(`${what} matches no file, so its tests run every time; correct it, or remove it`);
      this.note(`unobservable:uses ${what}, which matches no file`, [], '');
    }
  }
}
