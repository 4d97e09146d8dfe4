import { randomUUID } from 'node:crypto'

const MOST_PER_MILLISECOND = 0x1000

let lastTick = 0n

/** A version 7 UUID, later than any before it. The uuid package asks the system for each one's random bytes, a tenth of the time of a save. */
export function timeOrderedUuid(): string {
  const now = BigInt(Date.now()) * BigInt(MOST_PER_MILLISECOND)
  lastTick = now > lastTick ? now : lastTick + 1n
  const tick = lastTick.toString(16).padStart(15, '0')
  return `${tick.slice(0, 8)}-${tick.slice(8, 12)}-7${tick.slice(12)}${randomUUID().slice(18)}`
}
