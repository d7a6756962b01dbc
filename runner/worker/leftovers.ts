// Finds what a test, or the loading of a file, leaves changed. Only `decotest diagnose` asks for this.
import { relativePath } from '../../src/source/location.js';
import { namesIn } from '../../src/source/nodes.js';
import { sourceFile } from '../../src/source/syntax.js';
import { safeGet } from '../../src/values/kinds.js';
import { withoutSecrets } from '../../src/values/secrets.js';
import { show, showBriefly } from '../../src/values/show.js';
import type { RunEvent } from '../events/events.js';
import type { Registry } from '../modules/loader/registry.js';
import { commonBuiltIns } from './isolation/built-ins.js';
import { ProcessState } from './isolation/process-state.js';

interface Reading {
  readonly whole: string;
  readonly brief: string;
}

function readingOf(read: () => unknown, name: string): Reading | undefined {
  try {
    const value = withoutSecrets(read(), name);
    return { whole: show(value, {}, 100_000), brief: showBriefly(value, 60, { replace: withoutSecrets }) };
  } catch {
    // The compiler has removed the binding, or it is not initialised yet.
    return undefined;
  }
}

export class Leftovers {
  private state: ProcessState | undefined;
  private before = new Map<string, Reading | undefined>();
  private readonly fixtures = new Map<string, unknown>();
  private readonly names = new Map<string, string[]>();

  constructor(
    private readonly registry: Registry,
    private readonly report: (id: string, labels: string[]) => void,
  ) {}

  onEvent(event: RunEvent): void {
    if (event.type === 'fileStart' || event.type === 'testStart') this.begin();
    else if (event.type === 'collected') this.report(event.file as string, this.changes());
    else if (event.type === 'testEnd') this.report(event.outcome.id, this.changes());
  }

  noteFixture(name: string, value: unknown): void {
    this.fixtures.set(name, value);
    this.before.set(
      `fixture \`${name}\``,
      readingOf(() => value, name),
    );
  }

  private begin(): void {
    this.state = new ProcessState(false);
    for (const [holder, name] of commonBuiltIns()) this.state.watch(holder, name);
    this.before = this.readAll();
  }

  private changes(): string[] {
    const values = [...this.readAll()].flatMap(([label, now]) => {
      const before = this.before.get(label);
      if (!before || !now || before.whole === now.whole) return [];
      return before.brief === now.brief ? label : `${label}, from ${before.brief} to ${now.brief}`;
    });
    return [...(this.state?.changes().map(({ label }) => label) ?? []), ...values];
  }

  /** Reads the shared fixtures, the document, and the top-level variables of the project's modules. */
  private readAll(): Map<string, Reading | undefined> {
    const readings = new Map<string, Reading | undefined>();
    for (const [name, value] of this.fixtures)
      readings.set(
        `fixture \`${name}\``,
        readingOf(() => value, name),
      );
    readings.set(
      'document.body',
      readingOf(() => safeGet(safeGet(globalThis, 'document'), 'body'), 'body'),
    );
    for (const [file, read] of this.registry.bindingReaders)
      for (const name of this.topLevelNames(file))
        readings.set(
          `\`${name}\` in ${relativePath(file)}`,
          readingOf(() => read(name), name),
        );
    return readings;
  }

  private topLevelNames(file: string): string[] {
    if (!this.names.has(file)) {
      const declarations = (sourceFile(file)?.program.body ?? []).map((node) =>
        node.type === 'ExportNamedDeclaration' ? node.declaration : node,
      );
      const named = declarations.map((node) =>
        node?.type === 'VariableDeclaration' ? node : node?.type === 'ClassDeclaration' ? node.id : null,
      );
      this.names.set(
        file,
        named.flatMap((node) => [...namesIn(node)]),
      );
    }
    return this.names.get(file) as string[];
  }
}
