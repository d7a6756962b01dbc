/** Clears the screen and the scrollback, so that the terminal starts with the latest run. */
export function clearScreen(): void {
  if (process.stdout.isTTY && process.env.TERM !== 'dumb') process.stdout.write('\x1b[H\x1b[2J\x1b[3J');
}
