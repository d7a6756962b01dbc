import type { OptionSpec } from '../config/option-spec.js';
import { OPTION_GROUPS, type RunOptions } from '../config/options.js';

export interface Flag {
  readonly name: string;
  readonly short?: string;
  /** What the help calls its value; a switch has none. */
  readonly value?: string;
  /** What a switch may be given after `=`. */
  readonly mayHave?: string;
  /** The option of `run()` that it sets; the command reads the others itself. */
  readonly option?: keyof RunOptions;
  readonly usage: string;
  readonly help: string;
}

const USAGE = /^(?:-(\w), )?--([\w-]+)(?:\[=(.+)\]| (.+))?$/;

function flagOf([usage, help]: readonly [string, string], option?: string): Flag {
  const [, short, name = '', mayHave, value] = USAGE.exec(usage) ?? [];
  return { name, short, mayHave, value, option: option as Flag['option'], usage, help };
}

function flagsOf(specs: Record<string, OptionSpec>): Flag[] {
  return Object.entries(specs).flatMap(([option, { flag }]) => (flag ? flagOf(flag, option) : []));
}

export const FLAG_GROUPS: Readonly<Record<string, readonly Flag[]>> = {
  ...Object.fromEntries(Object.entries(OPTION_GROUPS).map(([title, specs]) => [title, flagsOf(specs)])),
  About: [flagOf(['-h, --help', 'print this text']), flagOf(['--version', "print decotest's version"])],
};

export const FLAGS: readonly Flag[] = [
  ...Object.values(FLAG_GROUPS).flat(),
  flagOf(['--plan', 'of `decotest fixtures`']),
];
