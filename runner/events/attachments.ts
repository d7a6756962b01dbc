// Where attachments are kept, and how their files are named.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { CONTENT_TYPES } from '../../src/context/attach.js';
import type { AttachedFile } from '../../src/context/running-test.js';
import {
  isWithin,
  readIfPresent,
  realPathOf,
  removeFolder,
  statOf,
  writeAtomically,
} from '../../src/platform/files.js';
import type { Attachment } from './report.js';

export const ATTACHMENTS_FOLDER = 'decotest-attachments';
const IGNORE_ALL = '*\n';
const MAX_NAME_LENGTH = 60;

/** The result is a valid file name on every system, and is never `..` or a hidden file. */
function slugOf(text: string): string {
  return (
    text
      .replace(/[^\w.-]+|\.{2,}/g, '-')
      .slice(-MAX_NAME_LENGTH)
      .replace(/^[.-]+|[.-]+$/g, '') || 'attachment'
  );
}

/** A browser or a CI server opens a file by its extension, so that has to fit the content type. */
function fileNameOf({ name, contentType }: AttachedFile, index: number): string {
  const [slug, type] = [slugOf(name), contentType.replace(/ ?;.*/, '')];
  const isFitting = CONTENT_TYPES[extname(slug).toLowerCase()] === type;
  const extension = isFitting ? '' : (Object.keys(CONTENT_TYPES).find((key) => CONTENT_TYPES[key] === type) ?? '');
  return `${index + 1}-${slug}${extension}`;
}

export function storeAttachments(root: string, testId: string, files: readonly AttachedFile[]): Attachment[] {
  // The hash includes the content, so that runs of one test in several projects or shards do not overwrite each other.
  const hash = process.getBuiltinModule('node:crypto').createHash('sha1').update(testId);
  for (const { body } of files) hash.update(body);
  const folder = `${ATTACHMENTS_FOLDER}/${hash.digest('hex').slice(0, 10)}-${slugOf(testId)}`;
  mkdirSync(join(root, folder), { recursive: true });
  writeFileSync(join(root, ATTACHMENTS_FOLDER, '.gitignore'), IGNORE_ALL);
  return files.map((file, index) => {
    const path = `${folder}/${fileNameOf(file, index)}`;
    writeAtomically(join(root, path), file.body);
    return { name: file.name, contentType: file.contentType, path };
  });
}

/** Returns undefined if the file is gone or too large. A stored report may name any path, so only the folder is read. */
export function readAttachment(root: string, { path }: Attachment, maxBytes: number): Buffer | undefined {
  const file = realPathOf(resolve(root, path));
  const stats = isWithin(file, realPathOf(join(root, ATTACHMENTS_FOLDER))) ? statOf(file) : undefined;
  return stats?.isFile() && stats.size <= maxBytes ? readFileSync(file) : undefined;
}

/** Removes the attachments of earlier runs. A folder of that name that decotest has not made is left alone. */
export function clearAttachments(root: string): void {
  const folder = join(root, ATTACHMENTS_FOLDER);
  if (readIfPresent(join(folder, '.gitignore')) !== IGNORE_ALL) return;
  for (const name of readdirSync(folder)) if (/^[\da-f]{10}-/.test(name)) removeFolder(join(folder, name));
}
