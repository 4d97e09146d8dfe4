import type { CSSProperties } from 'vue'

/** The room that a full list needs, in pixels. */
const LIST_HEIGHT = 240
const GAP = 4
const WINDOW_MARGIN = 8

/** Places a list below its input, or above it if it does not fit below and there is more room. */
export function listPositionFor(input: HTMLElement): CSSProperties {
  const { left, top, bottom, width } = input.getBoundingClientRect()
  const roomBelow = innerHeight - bottom
  const position: CSSProperties = {
    left: `${left}px`,
    minWidth: `${width}px`,
    maxWidth: `${innerWidth - left - WINDOW_MARGIN}px`,
  }
  if (roomBelow < LIST_HEIGHT && top > roomBelow) position.bottom = `${innerHeight - top + GAP}px`
  else position.top = `${bottom + GAP}px`
  return position
}
