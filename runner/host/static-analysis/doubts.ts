// Finds the doubts that need no run: unused hooks, and `eventually` probes that can return undefined.
import { dirname, join } from 'node:path';
import type { Node } from 'oxc-parser';
import { type ClassShape, classChainOf } from '../../../decorators/class-reader.js';
import { HOOK_NAMES, unusedHook } from '../../../decorators/unused-hooks.js';
import type { Doubt } from '../../../src/context/doubt.js';
import type { Constants } from '../../../src/source/constants.js';
import type { Located } from '../../../src/source/modules.js';
import { keyOf, nameOf } from '../../../src/source/nodes.js';
import type { SourceFile } from '../../../src/source/syntax.js';
import type { TypeScript } from './compilers.js';
import { locationOf } from './parameters.js';
import { isTyped } from './type-assertions.js';
import { configFor } from './types.js';

function hookName(member: Node): string | undefined {
  const isField = member.type === 'PropertyDefinition' && member.value?.type.endsWith('FunctionExpression');
  const isMethod = member.type === 'MethodDefinition' && member.kind === 'method' && member.value.body;
  const key = (isField || isMethod) && member.decorators.length === 0 ? keyOf(member) : undefined;
  return key !== undefined && HOOK_NAMES.includes(key) ? key : undefined;
}

/** The hook-named methods of a test class that nothing but other hooks refers to, in its file or its bases' files. */
export function unusedHooks(shape: ClassShape): Doubt[] {
  const chain = classChainOf(shape);
  if (chain.some(({ isIncomplete }) => isIncomplete)) return [];
  const used = new Set<string | undefined>(chain.flatMap(({ methods }) => methods.map(({ key }) => key)));
  for (const source of new Set(chain.map((level) => level.source))) {
    source.walk((node) => {
      if (node.type === 'MemberExpression') used.add(nameOf(node.property));
      return hookName(node) === undefined;
    });
  }
  return chain.flatMap(({ node, source }) =>
    node.body.body.flatMap((member) => {
      const key = hookName(member);
      if (key === undefined || used.has(key) || !('key' in member)) return [];
      const location = locationOf({ node: member.key, source });
      return { ...unusedHook(node.id?.name ?? 'the class', { key, isStatic: member.static }), location };
    }),
  );
}

/** Makes `__probe(f)()` fail with "too few arguments" if `f` can return both undefined and a real value. */
const PROBE_TYPES = `
type __Gives<F> = F extends () => infer R ? Awaited<R> : never;
type __Found<R> = Exclude<R, void | null | false | import('decotest').TestResult<never>>;
type __MayFindNothing<R> = unknown extends R ? false : [Extract<R, undefined>] extends [never] ? false : [__Found<R>] extends [never] ? false : true;
declare function __probe<F>(probe: F): (...flag: __MayFindNothing<__Gives<F>> extends true ? [0] : []) => F;
`;
const TOO_FEW_ARGUMENTS = 2554;

function probesIn(source: SourceFile, constants: Constants): Located[] {
  const probes: Located[] = [];
  source.walk((node) => {
    const [probe] = node.type === 'CallExpression' ? node.arguments : [];
    const callee = node.type === 'CallExpression' && probe && constants.follow({ node: node.callee, source });
    if (probe && callee && 'decotestExport' in callee && callee.decotestExport === 'eventually')
      probes.push({ node: probe, source });
    // Skip nested probes. A later check finds them, once the outer one is fixed.
    return !probes.some((known) => known.node === node);
  });
  return probes.filter(({ node }) => node.type !== 'SpreadElement');
}

/** Finds the `eventually` probes that pass when they find nothing. All `sources` must share one tsconfig. */
export async function emptyProbes(
  sources: readonly SourceFile[],
  constants: Constants,
  tsconfig: string | undefined,
  root: string,
  typescript: TypeScript,
): Promise<Doubt[]> {
  const texts = new Map<string, string>();
  const asked: { probe: Located; start: number }[] = [];
  for (const source of sources.filter((source) => isTyped(source) && source.text.includes('eventually'))) {
    let [text, from] = ['', 0];
    for (const probe of probesIn(source, constants)) {
      const { start, end } = probe.node;
      text += source.text.slice(from, start);
      asked.push({ probe, start: text.length });
      text += `__probe(${source.text.slice(start, end)})()`;
      from = end;
    }
    if (from > 0) texts.set(source.file, text + source.text.slice(from) + PROBE_TYPES);
  }
  if (texts.size === 0) return [];

  const files = [...texts.keys()];
  const folder = tsconfig === undefined ? root : dirname(tsconfig);
  const configFile = join(folder, '__decotest-check.json');
  // Without these options, the types of `find()` and `rows[0]` never include undefined.
  const stricter = { strictNullChecks: true, noUncheckedIndexedAccess: true };
  texts.set(configFile, JSON.stringify(configFor(tsconfig, folder, files, typescript.version, stricter)));
  const diagnostics = await typescript.diagnose({ configFile, texts, files });
  return asked
    .filter(({ probe, start }) =>
      diagnostics.some(
        ({ file, offset, code }) => code === TOO_FEW_ARGUMENTS && file === probe.source.file && offset === start,
      ),
    )
    .map(({ probe }) => ({
      code: 'empty-probe',
      message: 'this probe of eventually() gives undefined when it finds nothing, and undefined passes',
      fix: 'use until(probe), which waits for a truthy value and gives it',
      location: locationOf(probe),
    }));
}
