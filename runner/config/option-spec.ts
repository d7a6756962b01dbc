// The type of an entry in the table of options, and helpers that build entries.

export interface OptionSpec {
  /** Completes "must be …" in the error for a wrong value. */
  readonly expected: string;
  readonly isValid: (value: unknown) => boolean;
  /** How a flag's argument becomes the value. The flag of a list may be repeated. */
  readonly form: 'switch' | 'number' | 'string' | 'list' | 'other';
  /** The two columns of the option's line in `--help`. The first also declares the flag. */
  readonly flag?: readonly [usage: string, help: string];
  /** The option is forwarded to the workers. */
  readonly toWorkers?: boolean;
  /** The option applies to a single run, so the config may not set it. */
  readonly notInConfig?: boolean;
}

export function rule(form: OptionSpec['form'], expected: string, isValid: OptionSpec['isValid']): OptionSpec {
  return { form, expected, isValid };
}

export const SWITCH: OptionSpec = rule('switch', 'true or false', (value) => typeof value === 'boolean');
export const STRING: OptionSpec = rule('string', 'a string', (value) => typeof value === 'string' && value !== '');
export const WORKER_SWITCH = { ...SWITCH, toWorkers: true } as const;
export const FLAG_ONLY_SWITCH: OptionSpec = { ...SWITCH, notInConfig: true };
export const FLAG_ONLY_STRING: OptionSpec = { ...STRING, notInConfig: true };

export function isStrings(value: unknown): boolean {
  return Array.isArray(value) && value.every(STRING.isValid);
}

export function oneOf(names: readonly string[]): OptionSpec {
  return rule('string', `one of ${names.join(', ')}`, (value) => names.includes(value as string));
}

export function oneOrMore(expected: string, isValid: OptionSpec['isValid'] = STRING.isValid): OptionSpec {
  return rule('list', `${expected}, or an array of them`, (value) => [value].flat().every(isValid));
}

export function integer(expected: string, min: number, max: number = Number.MAX_SAFE_INTEGER): OptionSpec {
  return rule('number', expected, (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max);
}
