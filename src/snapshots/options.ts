/**
 * What to redact in a snapshot. A string matches a property name at any depth, or the end of a path such as
 * `'user.id'`, where `*` matches any one name. A RegExp is replaced in every string. A pair also sets the replacement.
 * @example
 * const redact: Redaction[] = ['user.id', [/\d{4}-\d\d-\d\d/, '[date]']];
 */
export type Redaction = string | RegExp | readonly [target: string | RegExp, replacement: string];

/**
 * Options for `matchesSnapshot`.
 * @example
 * const options: SnapshotOptions = { name: 'receipt', redact: ['id'] };
 */
export interface SnapshotOptions {
  /** Names the snapshot within its test; otherwise they are numbered. */
  name?: string;
  /** A list of redactions, or an object that maps paths to their replacements. */
  redact?: readonly Redaction[] | Readonly<Record<string, string>>;
}
