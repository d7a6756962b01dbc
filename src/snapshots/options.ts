/**
 * What to blank out. A text is a property's name at any depth, or the end of its path, such as `'user.id'`; `*` stands
 * for any one name. A RegExp is replaced in every string. A pair also gives the replacement.
 * @example
 * const redact: Redaction[] = ['user.id', [/\d{4}-\d\d-\d\d/, '[date]']];
 */
export type Redaction = string | RegExp | readonly [target: string | RegExp, replacement: string];

/**
 * What `matchesSnapshot` takes.
 * @example
 * const options: SnapshotOptions = { name: 'receipt', redact: ['id'] };
 */
export interface SnapshotOptions {
  /** Names the snapshot within its test; otherwise they are numbered. */
  name?: string;
  /** A list, or an object from paths to their replacements. */
  redact?: readonly Redaction[] | Readonly<Record<string, string>>;
}
