import { statSync } from "node:fs";

const POLL_MILLISECONDS = 50;

/**
 * Calls back once files have changed and then stayed as they are, so that half a save is not read. It polls,
 * which also sees editors that save by renaming, and shared folders. Returns what ends the watch.
 */
export function watchFiles(paths: readonly string[], onChange: () => void): () => void {
  const look = (): string => paths.map(versionOf).join();
  let reported = look();
  let seen = reported;
  const poll = (): void => {
    const before = seen;
    seen = look();
    if (seen !== before || seen === reported) return;
    reported = seen;
    onChange();
  };
  const timer = paths.length > 0 ? setInterval(poll, POLL_MILLISECONDS) : undefined;
  return () => clearInterval(timer);
}

function versionOf(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs}`;
  } catch {
    return "";
  }
}
