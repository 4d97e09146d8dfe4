import type { BoundaryNode, CharacterNode } from './parse.ts'
import type { Search } from './search.ts'

const MAX_SINGLE_UNIT = 0xffff
const ASCII_SIZE = 128
/** No stored text holds a NUL, so it can join two texts. */
const SAME_IN_ANY_CASE = /^([^\0]*)\0\1$/iu

/** The position one code point further on, or one further back. */
export function positionBeside(text: string, position: number, isBackward: boolean): number {
  const codePoint = text.codePointAt(isBackward ? position - 2 : position) ?? 0
  const width = codePoint > MAX_SINGLE_UNIT ? 2 : 1
  return isBackward ? position - width : position + width
}

/** Leaves one character or boundary to JavaScript's matcher, which has nothing to retry in it. */
export function createTest(
  node: CharacterNode | BoundaryNode,
): (text: string, index: number) => boolean {
  const expression = new RegExp(node.source, `${node.flags}y`)
  return (text, index) => {
    expression.lastIndex = index
    return expression.test(text)
  }
}

/** Gives a function that moves a search past one such character, or returns false. */
export function createConsumer(
  node: CharacterNode,
  isBackward: boolean,
): (search: Search) => boolean {
  const test = createTest(node)
  const asciiAnswers = Array.from({ length: ASCII_SIZE }, (_, code) =>
    test(String.fromCharCode(code), 0),
  )
  return (search) => {
    const { text, position } = search
    if (position === (isBackward ? 0 : text.length)) return false
    const after = positionBeside(text, position, isBackward)
    const index = Math.min(position, after)
    const code = text.charCodeAt(index)
    const isMatch = code < ASCII_SIZE ? asciiAnswers[code]! : test(text, index)
    if (isMatch) search.position = after
    return isMatch
  }
}

/** Moves a search past a repetition of some text, or returns false. */
export function consumeText(
  search: Search,
  wanted: string,
  isBackward: boolean,
  ignoresCase: boolean,
): boolean {
  const start = isBackward ? search.position - wanted.length : search.position
  const end = start + wanted.length
  if (start < 0 || end > search.text.length) return false

  // Plain text is compared many characters at a time.
  search.stepsLeft -= ignoresCase ? wanted.length : wanted.length >> 4
  const found = search.text.slice(start, end)
  const isMatch = ignoresCase ? SAME_IN_ANY_CASE.test(`${wanted}\0${found}`) : found === wanted
  if (isMatch) search.position = isBackward ? start : end
  return isMatch
}
