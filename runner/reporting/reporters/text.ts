import type { FileRef } from '../../events/report.js';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what is looked for
const COLOUR_CODE = /\x1b\[[\d;]*m/g;

function stripColours(text: string): string {
  return text.replace(COLOUR_CODE, '');
}

function escapeControl(character: string): string {
  return character === '\n'
    ? '\\n'
    : character === '\r'
      ? '\\r'
      : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

/** Strips colour codes, and escapes control characters other than newlines and tabs. */
export function printable(text: string): string {
  return stripColours(text)
    .replaceAll('\r\n', '\n')
    .replace(/[^\P{Cc}\n\t]/gu, escapeControl);
}

export function oneLine(text: string): string {
  return printable(text).replaceAll('\n', '\\n');
}

/** Like `printable`, but keeps colours if asked. Escapes a leading `::`, which GitHub Actions runs as a command. */
export function forTerminal(text: string, colour: boolean): string {
  const safe = colour
    ? text
        .split(/(\p{Cc}\[[\d;]*m)/u)
        .map((part, index) => (index % 2 ? part : printable(part)))
        .join('')
    : printable(text);
  return safe.replace(/^([^\S\n]*)::/gm, '$1\\::').replaceAll('##[', process.env.GITHUB_ACTIONS ? '##\\[' : '##[');
}

export function formatDuration(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(ms < 10_000 ? 2 : 1)} s`;
}

/** Names the project before a place, in a run that has projects. */
export function withProject({ project }: FileRef, place: string): string {
  return project === undefined ? place : `[${project}] ${place}`;
}
