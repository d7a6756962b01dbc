/** A mistake in the arguments or the settings. The command prints its message and exits with 2. */
export class UsageError extends Error {
  override name = 'UsageError';
}
