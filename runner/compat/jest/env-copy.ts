// Jest gives tests a copy of `process.env`. Any property can be defined on it, and a change reaches neither the time
// zone nor a child process.

import { syncBuiltinESMExports } from 'node:module';
import { promisify } from 'node:util';
import { recording, unwatchedEnv } from '../../../src/platform/recording.js';
import { ENV_IGNORES_CASE } from '../../../src/platform/system.js';
import type { Callback } from '../shared/declarations.js';

type Variables = NodeJS.ProcessEnv;

const SPAWNERS = ['spawn', 'spawnSync', 'exec', 'execSync', 'execFile', 'execFileSync', 'fork'];

function assignAll(env: Variables, values: Variables): void {
  for (const name of Object.keys(env)) if (!(name in values)) delete env[name];
  for (const [name, value] of Object.entries(values)) if (env[name] !== value) env[name] = value;
}

/** Replaces `process.env` for the worker's life. The isolation restores the copy after each file. */
export class EnvCopy {
  private readonly real = unwatchedEnv();
  /** The real variables from before `writeThrough`, while that is on. */
  private original: Variables | undefined;

  constructor() {
    const nameIn = (copy: Variables, key: string | symbol): string | symbol =>
      (ENV_IGNORES_CASE && Object.keys(copy).find((name) => name.toLowerCase() === String(key).toLowerCase())) || key;
    const variables = new Proxy<Variables>(
      { ...this.real },
      {
        get: ENV_IGNORES_CASE ? (copy, key) => Reflect.get(copy, nameIn(copy, key)) : undefined,
        set: (copy, key, value) => {
          if (this.original) Reflect.set(this.real, key, value);
          return Reflect.set(copy, nameIn(copy, key), `${value}`);
        },
        deleteProperty: (copy, key) => {
          if (this.original) Reflect.deleteProperty(this.real, key);
          return Reflect.deleteProperty(copy, nameIn(copy, key));
        },
      },
    );
    process.env = recording.listener?.watch(variables) ?? variables;
    const processes = process.getBuiltinModule('node:child_process');
    for (const name of SPAWNERS) Reflect.set(processes, name, this.withRealEnv(Reflect.get(processes, name)));
    syncBuiltinESMExports();
  }

  /** While this is on, the process's real variables follow the copy. */
  writeThrough(isOn: boolean): void {
    if (isOn) this.original ??= { ...this.real };
    if (this.original) assignAll(this.real, isOn ? unwatchedEnv() : this.original);
    if (!isOn) this.original = undefined;
  }

  private withRealEnv(spawn: Callback): Callback {
    const wrapped: Callback = (...args) => {
      const { env } = process;
      Reflect.set(process, 'env', this.real);
      try {
        return spawn(...args);
      } finally {
        Reflect.set(process, 'env', env);
      }
    };
    const promised = Reflect.get(spawn, promisify.custom) as Callback | undefined;
    if (promised) Object.defineProperty(wrapped, promisify.custom, { value: this.withRealEnv(promised) });
    return Object.defineProperties(wrapped, { name: { value: spawn.name }, length: { value: spawn.length } });
  }
}
