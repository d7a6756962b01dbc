/** An error in the arguments or the config. The CLI prints its message and exits with 2. */
export class UsageError extends Error {
  override name = 'UsageError';
}
