import { parseArgs } from 'node:util';
import { statOf } from '../../src/platform/files.js';
import { didYouMean } from '../../src/values/suggest.js';
import { checkRunOptions } from '../config/check-options.js';
import { listOf, OPTIONS, type RunOptions } from '../config/options.js';
import { UsageError } from '../config/usage-error.js';
import { FLAGS, type Flag } from './flags.js';

export interface Arguments {
  readonly positionals: string[];
  readonly options: RunOptions;
  /** The names of the flags that were given. */
  readonly flags: ReadonlySet<string>;
}

function positive(name: string): string {
  return name.replace(/^no-/, '');
}

/** `parseArgs` has no optional values. The argument after `--changed` is its value unless it is a path or a flag. */
function withOptionalValues(args: readonly string[]): string[] {
  const isValue = (next: string | undefined): boolean =>
    next !== undefined && next[0] !== '-' && !/[*?]|:\d+$/.test(next) && !statOf(next);
  return args.map((arg, index) => (arg === '--changed' && !isValue(args[index + 1]) ? '--changed=HEAD' : arg));
}

export function parseArguments(args: string[]): Arguments {
  const shapes = FLAGS.map(({ name, short, value }) => [
    name,
    { type: value ? 'string' : 'boolean', ...(short && { short }) },
  ]);
  // Not strict, because the errors below are more helpful than those of `parseArgs`.
  const { tokens } = parseArgs({
    args: withOptionalValues(args),
    options: Object.fromEntries(shapes),
    strict: false,
    allowPositionals: true,
    tokens: true,
  });
  const positionals: string[] = [];
  const options: Record<string, unknown> = {};
  const flags = new Set<string>();
  for (const token of tokens) {
    if (token.kind === 'positional') positionals.push(token.value);
    if (token.kind !== 'option') continue;
    const flag = FLAGS.find(
      ({ name, value, option }) => name === token.name || (option && !value && positive(name) === positive(token.name)),
    );
    if (!flag) {
      const names = FLAGS.map(({ name }) => name);
      const suggestion = token.name.length > 1 && didYouMean(token.name, names, '--');
      throw new UsageError(`unknown flag ${token.rawName}${suggestion || '; decotest --help lists the flags'}`);
    }
    flags.add(flag.name);
    const value = readValue(flag, token);
    if (flag.option)
      options[flag.option] = OPTIONS[flag.option].form === 'list' ? [...listOf(options[flag.option]), value] : value;
  }
  const label = (key: string): string => `--${FLAGS.find(({ option }) => option === key)?.name}`;
  return { positionals, flags, options: checkRunOptions(options, label) };
}

function readValue(
  flag: Flag,
  token: { name: string; rawName: string; value?: string; inlineValue?: boolean },
): unknown {
  const { name, rawName, value, inlineValue } = token;
  if (!flag.value) {
    if (value !== undefined && flag.optionalValue?.split('|').includes(value) && name === flag.name) return value;
    if (value !== undefined && flag.optionalValue)
      throw new UsageError(
        `${rawName} does not take \`${value}\`; write --${flag.name} alone, or ${flag.optionalValue
          .split('|')
          .map((one) => `--${flag.name}=${one}`)
          .join(' or ')}`,
      );
    if (value !== undefined) throw new UsageError(`${rawName} takes no value; write ${rawName} alone`);
    return !name.startsWith('no-');
  }
  if (value === undefined || (!inlineValue && /^-\D/.test(value))) {
    throw new UsageError(
      `${rawName} needs a value; write --${flag.name} ${flag.value}, or --${flag.name}=-x for one that starts with a dash`,
    );
  }
  return flag.option && OPTIONS[flag.option].form === 'number' && /^-?\d+$/.test(value) ? Number(value) : value;
}
