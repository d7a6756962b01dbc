// How to start the project's Vite, and what it is asked.

import type { ModuleRequest } from './module-store.js';

/** Which Vite to start. */
export interface ViteSource {
  readonly cwd: string;
  readonly env?: Readonly<Record<string, string>>;
  readonly config?: string;
  /** The Vite of one of Vitest's projects, by its position among them. */
  readonly vitestProject?: number;
  /** Vitest's options from the `test` script. */
  readonly vitestOptions?: object;
}

/** What a worker must know of Vite's config before it starts. */
export interface ViteFacts {
  readonly conditions: string[];
  readonly env: Record<string, string>;
  readonly define: Record<string, unknown>;
}

export interface ViteOptions extends ViteSource {
  /** Compile for a server, and not for a DOM. */
  readonly ssr: boolean;
}

export type CrawlRequest = ViteOptions & ModuleRequest;
