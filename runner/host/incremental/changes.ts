// Compares one batch's recorded inputs with what there is now.

import { resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { COMMONJS_SCOPE } from '../../modules/compiler/compiled.js';
import { splitKey, stateOf } from '../../modules/inputs/inputs.js';
import type { Loader } from '../../modules/loader/loader.js';
import type { Entry, Input } from './record.js';
import type { States } from './states.js';

/** Says how an input differs from its recorded state. */
function describe([key, before]: Input, now: string): string {
  const [kind, subject] = splitKey(key);
  const [first = '', second] = subject.split('\0');
  if (kind === 'env') return `the variable ${first} changed`;
  if (kind === 'names') return 'the set of environment variables changed';
  if (kind === 'package') return `the package ${first.replace(/^.*node_modules\//, '')} changed`;
  if (kind === 'glob') return `the files of \`${second}\` changed`;
  if (before === 'unsteady') return `${first} changed during its last run`;
  const name = kind === 'entries' ? `the folder ${first || '.'}` : first;
  return `${name} ${before === 'none' ? 'is new' : now === 'none' ? 'is gone' : 'changed'}`;
}

export interface BatchFacts {
  readonly root: string;
  /** The variables with which its workers start. */
  readonly env: NodeJS.ProcessEnv;
  /** Returns a loader that compiles as its workers do. */
  loader(): Loader;
}

export class Changes {
  private readonly byGroup = new Map<readonly Input[], string | undefined>();
  private readonly digests = new Map<string, Promise<ReadonlySet<string>>>();

  constructor(
    private readonly states: States,
    private readonly batch: BatchFacts,
  ) {}

  /** Describes the first of an entry's inputs that has changed, if any has. */
  async of({ inputs }: Entry): Promise<string | undefined> {
    for (const group of inputs) {
      if (!this.byGroup.has(group)) this.byGroup.set(group, await this.ofGroup(group));
      if (this.byGroup.get(group)) return this.byGroup.get(group);
    }
    return undefined;
  }

  private async ofGroup(group: readonly Input[]): Promise<string | undefined> {
    const edited: [input: Input, file: string][] = [];
    for (const input of group) {
      const [key, before] = input;
      if (key.startsWith('code:')) {
        const file = key.slice('code:'.length, key.indexOf('\0'));
        if (before === '' || before !== this.states.of(`file:${file}`)) edited.push([input, file]);
        continue;
      }
      const now = key.startsWith('env:') || key === 'names:' ? stateOf(key, this.batch.env) : this.states.of(key);
      if (now !== before) return describe(input, now);
    }
    // Compiling is the slow part, so it comes last.
    for (const [input, file] of edited) {
      const digests = await this.digestsOf(file);
      const ran = input[0].slice(input[0].indexOf('\0') + 1).split(' ');
      if (!ran.every((digest) => digests.has(digest))) return describe(input, this.states.of(`file:${file}`));
    }
    return undefined;
  }

  /** A module that is gone, or does not compile, has none. */
  private digestsOf(file: string): Promise<ReadonlySet<string>> {
    const compile = async (): Promise<ReadonlySet<string>> => {
      const compiled = await this.batch.loader().compiler.precompile(resolve(this.batch.root, file));
      // Only V8 finds some errors, such as an invalid regular expression, and one in any function stops the whole module.
      if (compiled) compileFunction(compiled.code, compiled.info.isScript ? COMMONJS_SCOPE : []);
      return new Set(compiled?.info.probes?.digests);
    };
    if (!this.digests.has(file))
      this.digests.set(
        file,
        compile().catch(() => new Set()),
      );
    return this.digests.get(file) as Promise<ReadonlySet<string>>;
  }
}
