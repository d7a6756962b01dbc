// A DOM from the project's own jsdom or happy-dom. The globals forward to the current window, which can be replaced.

import { join } from 'node:path';
import { ErrorKind } from '../../../src/errors/error-kind.js';
import { TestError } from '../../../src/errors/test-error.js';
import { nextTurn } from '../../../src/platform/real-time.js';
import { callingFile } from '../../../src/source/stack.js';
import { safeGet } from '../../../src/values/kinds.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Exports } from '../../modules/loader/namespaces.js';
import type { Target } from '../../modules/loader/targets.js';
import type { EnvironmentSpec } from '../collection/compat.js';
import { walkClasses } from './built-ins.js';
import { acceptDomBlobs } from './dom-blobs.js';
import { WindowEvents } from './dom-events.js';
import { WindowGlobals } from './dom-globals.js';
import { type OpenWindow, openWindow } from './dom-window.js';
import { collectGarbageIfGrown } from './garbage.js';
import { PropertySnapshot } from './properties.js';

const PATCHED_CLASSES = ['Node', 'Element', 'HTMLElement', 'HTMLCanvasElement', 'HTMLMediaElement', 'Range', 'Storage'];

export class Environment {
  /** The objects of the first window that tests may patch, by name. */
  readonly watchedObjects: Record<string, object>;
  /** Whether the code that runs now could keep the document for later files: a module that loads, or a shared fixture. */
  mayKeepDocument: () => boolean = () => true;
  /** The files that have read `document` at such a time. */
  private readonly readers = new Set<string>();
  private isFirstWindow = true;
  private current: OpenWindow;
  private events: WindowEvents;
  private readonly globals: WindowGlobals;
  /** happy-dom's windows share their classes, so a new window would still have the patches of the last. */
  private readonly sharedClasses: PropertySnapshot[] = [];

  constructor(
    private readonly spec: EnvironmentSpec,
    private readonly library: Exports,
    private readonly modules: ModuleRunner,
  ) {
    this.current = openWindow(spec, library);
    const { window } = this.current;
    this.events = new WindowEvents(window, () => modules.packages.isLoading);
    if (spec.name === 'jsdom' && !spec.isJest) acceptDomBlobs(() => this.current.window);
    this.globals = new WindowGlobals(spec, this.current, () => {
      if (this.mayKeepDocument()) this.readers.add(modules.packages.entry ?? callingFile());
    });
    const classes = Object.fromEntries(
      this.globals.names.flatMap((name) => (/^[A-Z]/.test(name) ? [[name, window[name]]] : [])),
    );
    const prototypes = PATCHED_CLASSES.flatMap((type) =>
      window[type] ? [[`${type}.prototype`, safeGet(window[type], 'prototype')]] : [],
    );
    const { document, navigator } = window;
    this.watchedObjects = { document, navigator, ...Object.fromEntries(prototypes), window: classes };
    if (spec.name === 'happy-dom') {
      const seen = new Set<object>([Object.prototype, Function.prototype, Error, Error.prototype]);
      walkClasses(classes, 'window', seen, (holder, name) => {
        const snapshot = new PropertySnapshot(holder, name, true);
        this.sharedClasses.push(snapshot);
        return snapshot;
      });
    }
  }

  /**
   * Prepares the DOM for the next file. The library uses Node's globals, so those must have been restored first.
   * @param mayRenew Whether packages are evaluated again. Otherwise they hold on to the document, which is only emptied.
   * @returns false if the next file could still see a change.
   */
  async reset(mayRenew: boolean): Promise<boolean> {
    if (mayRenew && ![...this.readers].some((file) => this.modules.registry.isPinned(file))) return this.renew();
    this.events.removeAdded();
    this.current.clear();
    // Only the first window's classes are watched for patches.
    return this.isFirstWindow;
  }

  private async renew(): Promise<boolean> {
    this.isFirstWindow = false;
    this.readers.clear();
    const undone = this.sharedClasses.flatMap((snapshot) => snapshot.changedKeys().map((key) => snapshot.undo(key)));
    await this.current.close();
    this.current = this.globals.withoutWindow(() => openWindow(this.spec, this.library));
    this.events = new WindowEvents(this.current.window, () => this.modules.packages.isLoading);
    this.globals.forwardTo(this.current);
    // The document finishes loading before the next file starts.
    await nextTurn();
    collectGarbageIfGrown();
    return undone.every(Boolean);
  }
}

export async function openEnvironment(spec: EnvironmentSpec, runner: ModuleRunner): Promise<Environment> {
  const { name, importer = join(runner.loader.options.root, 'package.json') } = spec;
  let target: Target;
  try {
    target = runner.targets.resolve(name, importer);
  } catch {
    throw new TestError(
      ErrorKind.Custom,
      `the environment '${name}' needs that package; install it with \`npm install --save-dev ${name}\``,
      { unlocated: true },
    );
  }
  const { exports: library } = await runner.importActual(target);
  return new Environment(spec, library, runner);
}
