/** Takes the text of a JSON object or list apart into its members, and puts it together again. */
import { createScanner, type Node } from 'jsonc-parser'

export interface Member {
  /** The space and the comments above it. */
  lead: string
  body: string
  /** What follows it on its line, such as a comment, without the comma. */
  trail: string
}

/** What stands between the brackets of an object or a list. */
export interface Container {
  /** What follows the opening bracket on its line. */
  head: string
  members: Member[]
  /** The space and the comments before the closing bracket. */
  tail: string
  hasTrailingComma: boolean
}

/** The text between two members, or between a member and a bracket, without its comma. */
interface Gap {
  restOfLine: string
  nextLines: string
  hasComma: boolean
}

const startsWithBreak = (text: string): boolean => /^[\r\n]/.test(text)

function tokenize(text: string): string[] {
  const scanner = createScanner(text, false)
  const tokens: string[] = []
  scanner.scan()
  while (scanner.getTokenOffset() < text.length) {
    tokens.push(text.slice(scanner.getTokenOffset(), scanner.getPosition()))
    scanner.scan()
  }
  return tokens
}

function splitGap(text: string): Gap {
  const tokens = tokenize(text)
  const kept = tokens.filter((token) => token !== ',')
  // A gap that has no line break belongs wholly to what follows it.
  const breakIndex = Math.max(0, kept.findIndex(startsWithBreak))
  return {
    restOfLine: kept.slice(0, breakIndex).join(''),
    nextLines: kept.slice(breakIndex).join(''),
    hasComma: kept.length < tokens.length,
  }
}

/** @param node an object or a list in the tree of `text` */
export function splitContainer(text: string, node: Node): Container {
  const children = node.children ?? []
  const closingBracket = node.offset + node.length - 1
  const gapBefore = (index: number, start: number): Gap =>
    splitGap(text.slice(start, children[index]?.offset ?? closingBracket))

  let gap = gapBefore(0, node.offset + 1)
  const head = gap.restOfLine
  const members: Member[] = []
  for (const [index, child] of children.entries()) {
    const end = child.offset + child.length
    const lead = gap.nextLines
    gap = gapBefore(index + 1, end)
    members.push({ lead, body: text.slice(child.offset, end), trail: gap.restOfLine })
  }
  return { head, members, tail: gap.nextLines, hasTrailingComma: gap.hasComma }
}

/** The text between the brackets. */
export function joinContainer(container: Container, lineEnd: string): string {
  const { head, members, tail, hasTrailingComma } = container
  let text = ''
  let restOfLine = head

  // A line comment would swallow the next piece, unless that starts on a new line.
  function append(piece: string): void {
    const needsBreak = restOfLine.includes('//') && !startsWithBreak(piece)
    text += restOfLine + (needsBreak ? lineEnd : '') + piece
  }

  for (const [index, { lead, body, trail }] of members.entries()) {
    const hasComma = index < members.length - 1 || hasTrailingComma
    append(lead + body + (hasComma ? ',' : ''))
    restOfLine = trail
  }
  append(tail)
  return text.trim() === '' ? '' : text
}
