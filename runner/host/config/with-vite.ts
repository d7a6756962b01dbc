import { join, resolve } from 'node:path';
import { foldersUpFrom, isFile, isWithin } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { toolCacheOf } from '../../config/loader-options.js';
import { listOf } from '../../config/options.js';
import type { Project } from '../../config/project.js';
import { UsageError } from '../../config/usage-error.js';
import { filesAmong } from '../../modules/inputs/inputs.js';
import { askTool, ToolError } from '../../modules/inputs/tool.js';
import type { ViteFacts, ViteSource } from '../../modules/plugins/vite-store.js';

const CONFIG_NAMES = ['vite', 'vitest'].flatMap((tool) =>
  ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((ending) => `${tool}.config.${ending}`),
);

/** Applies the setting `vite`. A project that only inherits `vite: true`, and has no config for it, does without. */
export async function withVite(project: Project, isInherited: boolean): Promise<Project> {
  const { vite, root, folder, env, name } = project;
  const folders = [...foldersUpFrom(folder)].filter((one) => one === folder || isWithin(one, root));
  const config =
    typeof vite === 'string'
      ? resolve(root, vite)
      : folders.flatMap((one) => CONFIG_NAMES.map((file) => join(one, file))).find(isFile);
  if (config === undefined && isInherited) return project;
  if (config === undefined || !isFile(config))
    throw new UsageError(
      `the setting \`vite\`${name ? ` of the project \`${name}\`` : ''} needs Vite's config, and there is no ${relativePath(config ?? join(folder, 'vite.config.ts'), root)}; give its path`,
    );
  const source: ViteSource = { cwd: folder, env, config };
  const { value, inputs } = await askTool<ViteFacts>(
    { name: 'vite config', argument: source, cwd: folder, env },
    toolCacheOf(project),
  ).catch((thrown) => {
    throw thrown instanceof ToolError
      ? new UsageError(`${relativePath(config, root)} did not load: ${thrown.message}`)
      : thrown;
  });
  const options = { ...source, ssr: (project.environment ?? 'node') === 'node' };
  return {
    ...project,
    env: { ...value.env, ...env },
    define: value.define,
    nodeOptions: [...value.conditions.map((condition) => `--conditions=${condition}`), ...listOf(project.nodeOptions)],
    commonFiles: [...project.commonFiles, ...filesAmong(inputs)],
    modules: { plugins: [{ name: 'vite', options }] },
  };
}
