/** A file of the installed package. Sources and bundles both lie two folders below its root. */
export function installedFile(path: string): URL {
  return new URL(`../../${path}`, import.meta.url);
}
