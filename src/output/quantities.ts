const BAR_EIGHTHS = " ▏▎▍▌▋▊▉";

/** `1.5 MB`, in powers of 1000. */
export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return power === 0 ? `${Math.round(bytes)} B` : `${(bytes / 1000 ** power).toFixed(1)} ${" kMGT"[power]}B`;
}

export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function formatDuration(seconds: number): string {
  const size = Math.abs(seconds);
  if (size >= 1 || size === 0) return `${seconds.toFixed(size >= 100 ? 0 : 2)} s`;
  if (size >= 1e-3) return `${(seconds * 1e3).toFixed(2)} ms`;
  return size >= 1e-6 ? `${(seconds * 1e6).toFixed(1)} µs` : `${Math.round(seconds * 1e9)} ns`;
}

/** A share from 0 to 1 as a bar of `width` characters. Any share above 0 shows. */
export function formatBar(share: number, width: number): string {
  const eighths = share > 0 ? Math.max(1, Math.round(Math.min(share, 1) * width * 8)) : 0;
  return ("█".repeat(eighths >> 3) + BAR_EIGHTHS[eighths & 7]).padEnd(width).slice(0, width);
}
