/** Erases the screen and what has scrolled off it, so that the top of the terminal is the top of the latest run. */
export function clearScreen(): void {
  if (process.stdout.isTTY && process.env.TERM !== 'dumb') process.stdout.write('\x1b[H\x1b[2J\x1b[3J');
}
