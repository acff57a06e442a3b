import type { JSX } from "preact";

const KEY_STEP = 0.03;

/** Drags the share of its parent that the pane before it takes, which the style sheet reads from `--split`. */
export function Splitter({ isVertical }: { isVertical?: boolean }): JSX.Element {
  const move = (bar: HTMLElement, to: (share: number, box: DOMRect) => number): void => {
    const parent = bar.parentElement as HTMLElement;
    const [box, own] = [parent.getBoundingClientRect(), bar.getBoundingClientRect()];
    const share = isVertical ? (own.left - box.left) / box.width : (own.top - box.top) / box.height;
    parent.style.setProperty("--split", `${100 * Math.max(0.15, Math.min(to(share, box), 0.85))}%`);
  };
  return (
    <div
      class="splitter"
      role="separator"
      tabIndex={0}
      aria-label="Resize"
      aria-orientation={isVertical ? "vertical" : "horizontal"}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={({ currentTarget, pointerId, clientX, clientY }) => {
        if (!currentTarget.hasPointerCapture(pointerId)) return;
        move(currentTarget, (_, box) =>
          isVertical ? (clientX - box.left) / box.width : (clientY - box.top) / box.height,
        );
      }}
      onKeyDown={({ currentTarget, key }) => {
        if (key.startsWith("Arrow"))
          move(currentTarget, (share) => share + (/Left|Up/.test(key) ? -KEY_STEP : KEY_STEP));
      }}
    />
  );
}
