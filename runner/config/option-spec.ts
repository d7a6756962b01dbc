// What the table of options says about each one.

export interface OptionSpec {
  /** Completes "must be …" in the error for a wrong value. */
  readonly wanted: string;
  readonly holds: (value: unknown) => boolean;
  /** How a flag's argument becomes the value. The flag of a list may be repeated. */
  readonly form: 'switch' | 'number' | 'string' | 'list' | 'other';
  /** The two columns of its line in `--help`. The first also declares the flag. */
  readonly flag?: readonly [usage: string, help: string];
  /** Workers get it, and so does the engine in them. */
  readonly toWorkers?: boolean;
  /** It makes sense only for one run, so a config may not set it. */
  readonly notInConfig?: boolean;
}

export function rule(form: OptionSpec['form'], wanted: string, holds: OptionSpec['holds']): OptionSpec {
  return { form, wanted, holds };
}

export const SWITCH: OptionSpec = rule('switch', 'true or false', (value) => typeof value === 'boolean');
export const STRING: OptionSpec = rule('string', 'a string', (value) => typeof value === 'string' && value !== '');
export const WORKER_SWITCH = { ...SWITCH, toWorkers: true } as const;
export const RUN_SWITCH: OptionSpec = { ...SWITCH, notInConfig: true };
export const RUN_STRING: OptionSpec = { ...STRING, notInConfig: true };

export function isStrings(value: unknown): boolean {
  return Array.isArray(value) && value.every(STRING.holds);
}

export function oneOf(names: readonly string[]): OptionSpec {
  return rule('string', `one of ${names.join(', ')}`, (value) => names.includes(value as string));
}

export function oneOrMore(wanted: string, holds: OptionSpec['holds'] = STRING.holds): OptionSpec {
  return rule('list', `${wanted}, or an array of them`, (value) => [value].flat().every(holds));
}

export function whole(wanted: string, min: number, max: number = Number.MAX_SAFE_INTEGER): OptionSpec {
  return rule('number', wanted, (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max);
}
