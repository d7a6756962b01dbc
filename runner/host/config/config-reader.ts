import { basename } from 'node:path';
import { isPlainObject } from '../../../src/values/kinds.js';
import { showBriefly } from '../../../src/values/show.js';
import { checkRunOptions } from '../../config/check-options.js';
import { DEFAULT_TIMEOUT_MS } from '../../config/defaults.js';
import { configInManifest, configLabel } from '../../config/find-config.js';
import type { RunOptions } from '../../config/options.js';
import { UsageError } from '../../config/usage-error.js';
import { loaderOptions } from '../../modules/loader/options.js';
import { HelperWorker } from '../pool/helper-worker.js';
import { literalConfig } from './literal-config.js';

/** Reads configs. Those that have to be run share one helper process. */
export class ConfigReader {
  private helper: HelperWorker | undefined;

  constructor(
    private readonly root: string,
    private readonly cache: boolean | undefined,
  ) {}

  async read(file: string): Promise<RunOptions> {
    const [label, isManifest] = [configLabel(file, this.root), basename(file) === 'package.json'];
    const raw = isManifest ? configInManifest(file) : (literalConfig(file) ?? (await this.evaluate(file, label)));
    if (!isPlainObject(raw)) {
      const advice = isManifest
        ? 'write "decotest": { "timeout": 5000 }'
        : 'write `export default defineConfig({ … })`';
      throw new UsageError(`${label} must provide a config object, but provides ${showBriefly(raw)}; ${advice}`);
    }
    return checkRunOptions(raw, (key) => `the setting \`${key}\` (${label})`, true);
  }

  close(): void {
    this.helper?.close();
  }

  private evaluate(file: string, label: string): Promise<unknown> {
    this.helper ??= new HelperWorker({ loader: loaderOptions(this.root, this.cache), timeout: DEFAULT_TIMEOUT_MS });
    return this.helper.ask({ name: 'config', argument: file }, `${label} did not load`);
  }
}
