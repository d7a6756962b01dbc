// Packs the VS Code extension. A .vsix is a zip file with two manifests.

import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { strToU8, zipSync } from 'fflate';

const CONTENT_TYPES = {
  json: 'application/json',
  cjs: 'application/javascript',
  txt: 'text/plain',
  vsixmanifest: 'text/xml',
};
const XML = '<?xml version="1.0" encoding="utf-8"?>\n';

export async function buildExtension(path: string): Promise<void> {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const manifest = {
    ...JSON.parse(readFileSync('vscode/package.json', 'utf8')),
    version,
    type: undefined,
    main: './extension.cjs',
  };
  const { outputFiles } = await build({
    entryPoints: ['vscode/extension.ts'],
    bundle: true,
    external: ['vscode'],
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    write: false,
  });
  const types = Object.entries(CONTENT_TYPES).map(
    ([name, type]) => `<Default Extension=".${name}" ContentType="${type}"/>`,
  );
  const files = {
    '[Content_Types].xml': `${XML}<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">${types.join('')}</Types>`,
    'extension.vsixmanifest': `${XML}<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${manifest.name}" Version="${version}" Publisher="${manifest.publisher}"/>
    <DisplayName>${manifest.displayName}</DisplayName>
    <Description>${manifest.description}</Description>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>`,
    'extension/package.json': JSON.stringify(manifest, undefined, 2),
    'extension/extension.cjs': outputFiles[0]?.text ?? '',
    'extension/LICENSE.txt': readFileSync('LICENSE', 'utf8'),
  };
  writeFileSync(path, zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)]))));
}
