import type { OptionSpec } from '../config/option-spec.js';
import { OPTION_GROUPS, type RunOptions } from '../config/options.js';

export interface Flag {
  readonly name: string;
  readonly short?: string;
  /** The placeholder for the value in the help text. A boolean flag has none. */
  readonly value?: string;
  /** The one value that a boolean flag accepts after `=`. */
  readonly optionalValue?: string;
  /** The option of `run()` that the flag sets. The command reads the other flags itself. */
  readonly option?: keyof RunOptions;
  readonly usage: string;
  readonly help: string;
}

const USAGE = /^(?:-(\w), )?--([\w-]+)(?:\[=(.+)\]| (.+))?$/;

function flagOf([usage, help]: readonly [string, string], option?: string): Flag {
  const [, short, name = '', optionalValue, value] = USAGE.exec(usage) ?? [];
  return { name, short, optionalValue, value, option: option as Flag['option'], usage, help };
}

function flagsOf(specs: Record<string, OptionSpec>): Flag[] {
  return Object.entries(specs).flatMap(([option, { flag }]) => (flag ? flagOf(flag, option) : []));
}

export const FLAG_GROUPS: Readonly<Record<string, readonly Flag[]>> = {
  ...Object.fromEntries(Object.entries(OPTION_GROUPS).map(([title, specs]) => [title, flagsOf(specs)])),
  About: [
    flagOf(['--editor', "serve an editor's extension on stdin and stdout"]),
    flagOf(['-h, --help', 'print this text']),
    flagOf(['--version', "print decotest's version"]),
  ],
};

export const FLAGS: readonly Flag[] = [
  ...Object.values(FLAG_GROUPS).flat(),
  flagOf(['--plan', 'of `decotest fixtures`']),
];
