/** Beyond this length of the part, V8's own search can take quadratic time. */
const MAX_NATIVE_PART_LENGTH = 250

/** `whole.includes(part)` in linear time, by the Knuth-Morris-Pratt algorithm for a long part. */
export function includesText(whole: string, part: string): boolean {
  if (part.length <= MAX_NATIVE_PART_LENGTH) return whole.includes(part)

  // For each length of a match, how much of it still matches after a mismatch.
  const fallbacks = new Uint32Array(part.length + 1)
  function extend(matched: number, character: string): number {
    let length = matched
    while (length > 0 && part[length] !== character) length = fallbacks[length]!
    return part[length] === character ? length + 1 : 0
  }
  for (let index = 1; index < part.length; index++) {
    fallbacks[index + 1] = extend(fallbacks[index]!, part[index]!)
  }

  let matched = 0
  for (let index = 0; index < whole.length && matched < part.length; index++) {
    matched = extend(matched, whole[index]!)
  }
  return matched === part.length
}
