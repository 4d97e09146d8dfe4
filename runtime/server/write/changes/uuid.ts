import { randomUUID } from 'node:crypto'

/** A version 7 UUID has 12 bits after its time, which count the ids of one millisecond. */
const MAX_IDS_PER_MILLISECOND = 0x1000n

let lastTick = 0n

/**
 * A version 7 UUID that sorts after every earlier one. The uuid package asks the system for the
 * random bytes of each id, which takes a tenth of the time of a save; `randomUUID` keeps a supply.
 */
export function timeOrderedUuid(): string {
  const now = BigInt(Date.now()) * MAX_IDS_PER_MILLISECOND
  lastTick = now > lastTick ? now : lastTick + 1n
  const tick = lastTick.toString(16).padStart(15, '0')
  const time = `${tick.slice(0, 8)}-${tick.slice(8, 12)}`
  const counter = tick.slice(12)
  const randomTail = randomUUID().slice(18)
  return `${time}-7${counter}${randomTail}`
}
