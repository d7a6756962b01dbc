export const DEFAULT_TIMEOUT_MS = 5000;

/** Whether `CI` is set. Tools that want it off set it to `false` or `0`. */
export function isCi(): boolean {
  return !['', '0', 'false'].includes(process.env.CI?.toLowerCase() ?? '');
}

export function randomSeed(): number {
  return Math.floor(Math.random() * 2 ** 31);
}
