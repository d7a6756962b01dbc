// Applies comments such as `/* v8 ignore next */`. They are read from the sources, because compilers drop comments.
import type { CoverageMap, FileCoverageData, Location } from 'istanbul-lib-coverage';
import type { Node } from 'oxc-parser';
import { isFile } from '../../../src/platform/files.js';
import { readSource, SourceFile } from '../../../src/source/syntax.js';

const ANY_HINT = /(?:istanbul|[cv]8|node:coverage)\s+(?:ignore|disable|enable)/g;
const HINT =
  /^[\s*!]*(?:(?:istanbul|[cv]8|node:coverage)\s+ignore\s+(if|else|next|file|start|stop)|node:coverage\s+(disable|enable))\b(?:[ \t]+(\d+)\b)?/;
const SCRIPT_TAG = /(<script\b(?:[^>"']|"[^"]*"|'[^']*')*>)(.*?)(?=<\/script>)|[^\r\n]/gs;

/** Blanks the hints that compiled code still has, so that the converter does not apply them too. Offsets stay the same. */
export function withoutHints(code: string): string {
  return code.replace(ANY_HINT, (hint) => hint.replace(/\S/g, ' '));
}

/** The parts of one source file that its hints leave out. */
class Hints {
  isFileIgnored = false;
  /** 1 at each ignored offset. */
  private readonly ignored: Uint8Array;
  /** By the offset of an `if` statement: which of its arms is ignored. */
  private readonly arms = new Map<number, string>();

  constructor(private readonly source: SourceFile) {
    this.ignored = new Uint8Array(source.text.length);
    const nodeHints = this.readComments();
    source.walk((node) => {
      // The decorators of an exported class come before the start of its statement.
      const { declaration = node } = node as { declaration?: Node | null };
      const decorator = declaration && 'decorators' in declaration ? declaration.decorators?.[0] : undefined;
      const start = Math.min(node.start, decorator?.start ?? node.start);
      const hint = node.type === 'Program' ? undefined : nodeHints.get(start);
      if (hint === 'next') this.ignored.fill(1, start, node.end);
      else if (hint && node.type === 'IfStatement') {
        const arm = hint === 'if' ? node.consequent : node.alternate;
        if (arm) this.ignored.fill(1, arm.start, arm.end);
        this.arms.set(start, hint);
      }
    });
  }

  /** Applies the hints that are about lines. Returns those that are about a node, by the offset of that node. */
  private readComments(): Map<number, string> {
    const { source } = this;
    const nodeHints = new Map<number, string>();
    const ignoreLines = (first: number, last: number): unknown =>
      this.ignored.fill(1, source.offsetOf({ line: first, column: 1 }), source.offsetOf({ line: last + 1, column: 1 }));
    const gap = /(?:\s|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
    let ignoredFrom: number | undefined;
    for (const { value, end } of source.comments) {
      const [, word, toggle, count] = HINT.exec(value) ?? [];
      const { line } = source.positionOf(end);
      if (word === 'file') this.isFileIgnored = true;
      else if (word === 'start' || toggle === 'disable') ignoredFrom ??= line;
      else if (word === 'stop' || toggle === 'enable') {
        if (ignoredFrom) ignoreLines(ignoredFrom, line);
        ignoredFrom = undefined;
      } else if (word) {
        if (word === 'next' && count) ignoreLines(line, line + Number(count));
        gap.lastIndex = end;
        gap.test(source.text);
        nodeHints.set(gap.lastIndex, word);
      }
    }
    if (ignoredFrom) ignoreLines(ignoredFrom, Number.POSITIVE_INFINITY);
    return nodeHints;
  }

  private offsetOf({ line, column }: Location): number {
    return this.source.offsetOf({ line, column: column + 1 });
  }

  /** An absent `else` has a location without a line. */
  private ignores({ start }: { start: Location }): boolean {
    return start.line !== undefined && this.ignored[this.offsetOf(start)] === 1;
  }

  removeFrom({ statementMap, s, fnMap, f, branchMap, b }: FileCoverageData): void {
    const remove = (key: string, ...records: object[]): void => {
      for (const record of records) Reflect.deleteProperty(record, key);
    };
    for (const [key, range] of Object.entries(statementMap)) if (this.ignores(range)) remove(key, statementMap, s);
    for (const [key, { decl }] of Object.entries(fnMap)) if (this.ignores(decl)) remove(key, fnMap, f);
    for (const [key, branch] of Object.entries(branchMap)) {
      const arm = branch.type === 'if' ? this.arms.get(this.offsetOf(branch.loc.start)) : undefined;
      // As in Vitest, `ignore if` leaves out both branches, and `ignore else` only the second.
      const isKept = branch.locations.map(
        (range, index) => !this.ignores(range) && !(arm && (arm === 'if' || index > 0)),
      );
      branch.locations = branch.locations.filter((_range, index) => isKept[index]);
      b[key] = b[key]?.filter((_count, index) => isKept[index]) ?? [];
      if (branch.locations.length === 0 || this.ignores(branch.loc)) remove(key, branchMap, b);
    }
  }
}

/** Parses a script, or the `<script>` blocks of a component with everything around them blanked. */
function scriptOf(path: string, text: string): SourceFile {
  if (!/\.(vue|svelte)$/.test(path)) return new SourceFile(path.replace(/\.js$/, '.jsx'), text);
  const blanked = text.replace(SCRIPT_TAG, (_all, tag?: string, script?: string) =>
    tag ? tag.replace(/./g, ' ') + script : ' ',
  );
  return new SourceFile(`${path}.ts`, blanked);
}

export function applyIgnoreHints(map: CoverageMap): void {
  map.filter((path) => {
    const text = isFile(path) ? readSource(path) : '';
    if (text.search(ANY_HINT) < 0) return true;
    const hints = new Hints(scriptOf(path, text));
    hints.removeFrom(map.fileCoverageFor(path).data);
    return !hints.isFileIgnored;
  });
}
