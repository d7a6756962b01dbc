// The test explorer's tree: projects, files, suites, tables and tests.

import type * as vscode from 'vscode';
import type { EditorMessage, Target } from '../runner/protocol/editor.js';
import type { Location } from '../src/source/location.js';
import { type Locations, rangeOf } from './locations.js';

type Message<Type> = Extract<EditorMessage, { type: Type }>;

function childrenOf(items: vscode.TestItemCollection): vscode.TestItem[] {
  return Array.from(items, ([, item]) => item);
}

export function leavesOf(item: vscode.TestItem): vscode.TestItem[] {
  return item.children.size > 0 ? childrenOf(item.children).flatMap(leavesOf) : [item];
}

export class Tree {
  /** By label. */
  readonly files = new Map<string, vscode.TestItem>();
  /** By id. */
  readonly tests = new Map<string, vscode.TestItem>();
  private readonly targets = new WeakMap<vscode.TestItem, Target>();

  constructor(
    private readonly controller: vscode.TestController,
    private readonly locations: Locations,
  ) {}

  has(item: vscode.TestItem): boolean {
    return item.parent ? this.has(item.parent) : this.controller.items.get(item.id) === item;
  }

  setFiles({ files }: Message<'files'>): void {
    const { items } = this.controller;
    const kept = new Set(['', ...files.map(({ label }) => label)]);
    for (const [label, item] of this.files) {
      if (kept.has(label)) continue;
      const { parent } = item;
      this.files.delete(label);
      (parent?.children ?? items).delete(item.id);
      if (parent?.children.size === 0) items.delete(parent.id);
    }
    for (const { file, label, project } of files) {
      const parent = project === undefined ? items : this.add(items, `project ${project}`, project).children;
      const item = this.add(parent, `file ${label}`, file, this.locations.uriOf(file));
      this.files.set(label, item);
      this.targets.set(item, { label });
    }
  }

  setTests({ label, tests, suites }: Message<'tests'>): void {
    const file = this.files.get(label);
    if (!file) return;
    const current = new Set<vscode.TestItem>();
    const place = (
      parent: vscode.TestItem,
      id: string,
      name: string,
      location: Location | undefined,
      target: Target,
    ): vscode.TestItem => {
      const item = this.add(parent.children, id, name, location ? this.locations.uriOf(location.file) : file.uri);
      if (!current.has(item))
        Object.assign(item, { range: location && rangeOf(location), sortText: String(current.size).padStart(8, '0') });
      current.add(item);
      this.targets.set(item, target);
      return item;
    };
    const suiteLocations = new Map(suites.map(({ path, location }) => [path.join(' > '), location]));
    const perLocation = new Map<string, number>();
    const keyOf = ({ suite, location }: (typeof tests)[number]): string => JSON.stringify([suite, location]);
    for (const test of tests) perLocation.set(keyOf(test), (perLocation.get(keyOf(test)) ?? 0) + 1);
    for (const test of tests) {
      const { id, suite, name, location } = test;
      let [parent, prefix] = [file, `${label} > `];
      for (const [index, part] of suite.entries()) {
        prefix += `${part} > `;
        parent = place(parent, `suite ${part}`, part, suiteLocations.get(suite.slice(0, index + 1).join(' > ')), {
          label,
          prefixes: [prefix],
        });
      }
      const [, table, row] = ((perLocation.get(keyOf(test)) ?? 0) > 1 && /^(.+?)(\[.*)$/s.exec(name)) || [];
      if (table) parent = place(parent, `table ${table}`, table, location, { label, prefixes: [`${prefix}${table}[`] });
      this.tests.set(id, place(parent, `test ${id}`, row ?? name, location, { label, ids: [id] }));
    }
    this.prune(file, current);
  }

  /** Shows what is wrong with the whole suite as an item of its own, or removes that item. */
  setProblem(text: string | undefined): void {
    const { items } = this.controller;
    items.delete('problem');
    this.files.delete('');
    if (text === undefined) return;
    const item = this.add(items, 'problem', 'decotest');
    Object.assign(item, { error: text, sortText: '' });
    this.files.set('', item);
  }

  /** One target for each file. An item with an excluded one inside it stands for its other children. */
  targetsOf({ include, exclude = [] }: Pick<vscode.TestRunRequest, 'include' | 'exclude'>): Target[] | undefined {
    if ((!include || include.includes(this.files.get('') as vscode.TestItem)) && exclude.length === 0) return undefined;
    const split = new Set<vscode.TestItem>();
    for (let item of exclude) for (; item.parent; item = item.parent) split.add(item.parent);
    const expand = (item: vscode.TestItem): Target[] => {
      const target = split.has(item) ? undefined : this.targets.get(item);
      return exclude.includes(item) ? [] : target ? [target] : childrenOf(item.children).flatMap(expand);
    };
    const byLabel = new Map<string, { label: string; ids?: string[]; prefixes?: string[] }>();
    for (const { label, ids, prefixes } of (include ?? childrenOf(this.controller.items)).flatMap(expand)) {
      const merged = byLabel.get(label) ?? { label, ids: [], prefixes: [] };
      merged.ids?.push(...(ids ?? []));
      merged.prefixes?.push(...(prefixes ?? []));
      byLabel.set(label, ids || prefixes ? merged : { label });
    }
    return [...byLabel.values()];
  }

  /** The tests that these targets are known to have. */
  testsOf(targets: readonly Target[] = Array.from(this.files.keys(), (label) => ({ label }))): vscode.TestItem[] {
    return targets.flatMap(({ label, ids, prefixes }) => {
      const [file, wanted] = [this.files.get(label), new Set(ids)];
      return (file ? leavesOf(file) : []).filter((item) => {
        const [id] = this.targets.get(item)?.ids ?? [];
        return (
          id !== undefined &&
          ((!ids && !prefixes) || wanted.has(id) || prefixes?.some((prefix) => id.startsWith(prefix)))
        );
      });
    });
  }

  /** Keeps the item that is there, so that it keeps its result and stays open. */
  private add(parent: vscode.TestItemCollection, key: string, name: string, uri?: vscode.Uri): vscode.TestItem {
    // VS Code joins ids with NUL, and reads `$(name)` in a label as an icon.
    const id = key.replaceAll('\0', '\\0');
    const known = parent.get(id);
    if (known && known.uri?.path === uri?.path) return known;
    const item = this.controller.createTestItem(id, name.replaceAll('$(', '\\$(') || '(no name)', uri);
    parent.delete(id);
    parent.add(item);
    return item;
  }

  private prune(parent: vscode.TestItem, current: ReadonlySet<vscode.TestItem>): void {
    for (const item of childrenOf(parent.children)) {
      if (current.has(item)) this.prune(item, current);
      else parent.children.delete(item.id);
    }
  }
}
