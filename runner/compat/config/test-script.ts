// Finds how the `test` script in package.json calls a runner. For many projects, that call is the only config.

import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isFile, statOf } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { withSlashes } from '../../../src/platform/system.js';
import type { CompatName } from '../../config/defaults.js';
import { readManifest } from '../../modules/resolver/format.js';
import { objectOf, picomatch, type Raw } from './reading.js';

export interface TestScript {
  /** The runner's arguments, after the shell's expansions. */
  args: string[];
  /** The variables that the script sets. The flags in `NODE_OPTIONS` are in `nodeOptions` instead. */
  env: Record<string, string>;
  /** Node's flags, each as one string, such as `--require=./setup.js`. */
  nodeOptions: string[];
  /** The part of the script that was not understood, as a noun phrase for a doubt. */
  unread?: string;
}

type Context = Omit<TestScript, 'args'>;

const shell = lazyModule<typeof import('shell-quote')>('shell-quote');

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
const SEPARATOR = /^(&&|\|\||[;|&()])$/;
/** Commands that only start the command in their arguments. */
const TRANSPARENT = /^(cross-env|env|export|exec|time|npx|pnpx|bunx|npm|pnpm|yarn|nyc|c8|istanbul|node|tsx|ts-node)$/;
/** Commands that take the runner's name as an argument without running it. */
const UNRELATED = /^(echo|rm|rimraf|mkdir|cp|eslint|prettier|biome|tsc|cd)$/;
const NODE_FLAG_WITH_VALUE = /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?))$/;

/** Expands a glob as `sh` does: `**` is the same as `*`, and a glob without matches stays as it is. */
function expandGlob(pattern: string, folder: string): string[] {
  let paths = [''];
  for (const [index, part] of pattern.split('/').entries()) {
    const matches = /[*?[]/.test(part) && picomatch()(part, { nobrace: true, noextglob: true });
    paths = paths.flatMap((path) => {
      const prefix = index === 0 ? '' : `${path}/`;
      if (!matches) return prefix + part;
      const parent = resolve(folder, prefix);
      const names = statOf(parent)?.isDirectory() ? readdirSync(parent).sort() : [];
      return names.filter((name) => matches(name)).map((name) => prefix + name);
    });
  }
  const found = paths.filter((path) => statOf(resolve(folder, path)));
  return found.length > 0 ? found : [pattern];
}

/** The name of the program that a word starts: `node_modules/jest/bin/jest.js` and `jest@29` are both `jest`. */
function programOf(word: string): string {
  return withSlashes(word).replace(/^(.*\/(?:\.?bin|node_modules\/[^/]+)\/)?([^/]+?)(\.[cm]?js|\.cmd|@.*)?$/, '$2');
}

function nodeFlagsIn(words: readonly string[]): string[] {
  return words.flatMap((word, index) => {
    if (!NODE_FLAG_WITH_VALUE.test(word)) return word[0] === '-' && word !== '--' ? word : [];
    return `${{ '-r': '--require', '-C': '--conditions' }[word] ?? word}=${words[index + 1]}`;
  });
}

class ScriptReader {
  readonly calls: TestScript[] = [];
  private readonly open = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly runner: CompatName,
    private readonly scripts: Raw,
  ) {}

  readScript(name: string, extra: readonly string[], context: Context): void {
    const line = this.scripts[name];
    if (typeof line !== 'string' || this.open.has(name)) return;
    this.open.add(name);
    this.readLine(`${line} ${shell().quote(extra)}`, context);
    this.open.delete(name);
  }

  private readLine(line: string, outer: Context): void {
    const context = { ...outer, env: { ...outer.env } };
    const commands = this.commandsOf(line, context.env);
    for (const words of commands) {
      if (words[0] === 'cd') context.unread ??= `the command \`${words.join(' ')}\``;
      else if (words[0] === 'export' || words[0] === 'set') Object.assign(context.env, this.variablesIn(words));
      else this.readCommand(words, context);
    }
  }

  /** Splits a line into commands. A substitution such as `$(…)` stays one word, which starts with a backtick. */
  private commandsOf(line: string, env: Record<string, string>): string[][] {
    const plain = line.replace(/\$\([^)]*\)|`[^`]*`|\$\{\w+[^\w}][^}]*\}/g, '`…`').replace(/\s\d(?=[<>])/g, ' ');
    const commands: string[][] = [[]];
    let isRedirected = false;
    for (const entry of shell().parse(plain, { ...process.env, ...env }, { splitUnquoted: true })) {
      const words = commands.at(-1) as string[];
      if (isRedirected) isRedirected = false;
      else if (typeof entry === 'string') words.push(entry);
      else if ('pattern' in entry) words.push(...expandGlob(entry.pattern, this.folder));
      else if ('op' in entry && SEPARATOR.test(entry.op)) commands.push([]);
      else isRedirected = true;
    }
    return commands;
  }

  private variablesIn(words: readonly string[]): Record<string, string> {
    return Object.fromEntries(words.map((word) => ASSIGNMENT.exec(word)?.slice(1) ?? []).filter(([name]) => name));
  }

  private readCommand(words: readonly string[], outer: Context): void {
    const context = { ...outer, env: { ...outer.env }, nodeOptions: [...outer.nodeOptions] };
    let program = '';
    let start = 0;
    for (const [index, word] of words.entries()) {
      const [name, rest] = [programOf(word), words.slice(index + 1)];
      const isCommand = !ASSIGNMENT.test(word) && (program === '' || TRANSPARENT.test(name));
      const isRunner = name.replace(/^(_|ts-)(?=mocha$)/, '') === this.runner && words[index - 1] !== '-p';
      if (isCommand || isRunner) {
        const flags = nodeFlagsIn(words.slice(start, index));
        if (program === 'node' || program === 'tsx') context.nodeOptions.push(...flags);
        if (program === 'nyc') context.nodeOptions.push(...flags.filter((flag) => flag.startsWith('--require=')));
        if (name === 'ts-mocha') context.nodeOptions.push('--require=ts-mocha');
      }
      Object.assign(context.env, this.variablesIn([word]));
      if (isRunner) return this.addCall(rest, context, words);
      if (this.followsScripts(name, rest, context) || (program === '' && UNRELATED.test(name))) return;
      if (!isCommand) continue;
      [program, start] = [name, index];
      if (!TRANSPARENT.test(name)) context.unread ??= `the command \`${word}\``;
    }
  }

  /** Reads the scripts or lines that a command such as `npm run` starts. Returns false if it is no such command. */
  private followsScripts(program: string, args: readonly string[], context: Context): boolean {
    const operands = args.filter((arg) => arg[0] !== '-');
    if (/^(npm-run-all2?|run-[sp]|concurrently|sh|bash|cross-env-shell)$/.test(program)) {
      Object.assign(context.env, this.variablesIn(operands.filter((operand) => !operand.includes(' '))));
      for (const operand of operands) {
        const [pattern = '', ...extra] = operand.replace(/^(npm|pnpm|yarn):/, '').split(' ');
        const isScript = /run-/.test(program) || /^(npm|pnpm|yarn):/.test(operand);
        if (!isScript || !pattern) this.readLine(operand, context);
        else
          for (const name of Object.keys(this.scripts))
            if (picomatch().isMatch(name.replaceAll(':', '/'), pattern.replaceAll(':', '/')))
              this.readScript(name, extra.slice(extra[0] === '--' ? 1 : 0), context);
      }
      return true;
    }
    if (!/^(npm|pnpm|yarn|bun)$/.test(program) && !(program === 'node' && args[0] === '--run')) return false;
    const name = operands[/^run(-script)?$/.test(operands[0] ?? '') ? 1 : 0] ?? '';
    if (program === 'pnpm' && /^\/.+\/$/.test(name)) {
      for (const one of Object.keys(this.scripts))
        if (new RegExp(name.slice(1, -1)).test(one)) this.readScript(one, [], context);
      return true;
    }
    if (!Object.hasOwn(this.scripts, name)) return false;
    const after = args.slice(args.indexOf(name) + 1);
    const dashes = after.includes('--') ? after.indexOf('--') : after.length;
    // npm keeps the flags before `--` for itself.
    const extra = after.filter((arg, at) => at !== dashes && (program !== 'npm' || at > dashes || arg[0] !== '-'));
    this.readScript(name, extra, context);
    return true;
  }

  private addCall(args: readonly string[], context: Context, words: readonly string[]): void {
    const isKnown = (word: string): boolean => !word.includes('`…`');
    const { NODE_OPTIONS = '', ...env } = Object.fromEntries(
      Object.entries(context.env).filter(([, value]) => isKnown(value)),
    );
    this.calls.push({
      args: args.filter(isKnown),
      env,
      nodeOptions: [...nodeFlagsIn(this.commandsOf(NODE_OPTIONS, {}).flat()), ...context.nodeOptions],
      unread: context.unread ?? (words.every(isKnown) ? undefined : 'a shell substitution'),
    });
  }
}

/** Returns undefined if the folder's package.json has no `test` script, or one that does not call the runner. */
export function testScriptOf(folder: string, runner: CompatName): TestScript | undefined {
  const manifest = join(folder, 'package.json');
  if (!isFile(manifest)) return undefined;
  const reader = new ScriptReader(folder, runner, objectOf(readManifest(manifest).scripts));
  reader.readScript('test', [], { env: {}, nodeOptions: [] });
  const [first, second] = reader.calls;
  const again = second && `the second call, \`${[runner, ...second.args].join(' ')}\``;
  return first && { ...first, unread: first.unread ?? again };
}
