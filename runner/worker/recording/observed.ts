import type { Probes } from '../../modules/compiler/compiled.js';
import type { Inputs } from '../../modules/inputs/inputs.js';

/** One version of one of the project's modules. */
export class ProbedModule {
  private readonly keys = new Map<bigint, string>();

  constructor(
    readonly file: string,
    readonly probes: Probes,
  ) {}

  /** @param ran Has a bit set for each of the module's digests that counts. */
  keyOf(ran: bigint): string {
    if (!this.keys.has(ran)) {
      const bits = ran.toString(2);
      const digests = this.probes.digests.filter((_digest, index) => bits[bits.length - 1 - index] === '1');
      this.keys.set(ran, `code:${this.file}\0${digests.join(' ')}`);
    }
    return this.keys.get(ran) as string;
  }
}

/** What some code has run and read. */
export class Observed {
  readonly states = new Map<string, string>();
  readonly code = new Map<ProbedModule, bigint>();

  /** An input that was seen in two states is in neither. An empty state is for the host to fill in. */
  add(key: string, state: string): void {
    const known = this.states.get(key) || state;
    this.states.set(key, known === state || state === '' ? known : 'unsteady');
  }

  addCode(module: ProbedModule, ran: bigint): void {
    this.code.set(module, (this.code.get(module) ?? 0n) | ran);
  }

  addAll({ states, code }: Observed): void {
    for (const [key, state] of states) this.add(key, state);
    for (const [module, ran] of code) this.addCode(module, ran);
  }

  toInputs(): Inputs {
    const inputs = Object.fromEntries(this.states);
    for (const [module, ran] of this.code) inputs[module.keyOf(ran)] = module.probes.source;
    return inputs;
  }
}

export function observedIn<Key>(all: Map<Key, Observed>, key: Key): Observed {
  if (!all.has(key)) all.set(key, new Observed());
  return all.get(key) as Observed;
}

/** What was observed while one test file ran. */
export class FileObserved extends Observed {
  /** The modules that it loaded or imported. A package counts as one module, named by its folder. */
  readonly modules = new Set<string>();
  /** Its reads again, under each module that was on the stack, since any of those may have kept what was read. */
  readonly byModule = new Map<string, Observed>();
}
