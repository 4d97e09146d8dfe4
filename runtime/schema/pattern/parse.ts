/** Matches one code point. JavaScript's matcher decides which, so classes keep their meaning. */
export interface CharacterNode {
  type: 'character'
  source: string
  flags: string
}
/** `^`, `$`, `\b` or `\B`. */
export interface BoundaryNode {
  type: 'boundary'
  source: string
  flags: string
}
export interface ChoiceNode {
  type: 'choice'
  alternatives: PatternNode[][]
}
export interface CaptureNode {
  type: 'capture'
  group: number
  body: ChoiceNode
}
export interface BackreferenceNode {
  type: 'backreference'
  name: string
  ignoresCase: boolean
}

export interface LookaroundNode {
  type: 'lookaround'
  isBehind: boolean
  isNegated: boolean
  body: ChoiceNode
}

export interface RepeatNode {
  type: 'repeat'
  min: number
  max: number
  isLazy: boolean
  body: PatternNode
  /** The capturing groups inside it, which each repetition clears. */
  groups: number[]
}

export type PatternNode =
  | CharacterNode
  | BoundaryNode
  | ChoiceNode
  | CaptureNode
  | BackreferenceNode
  | LookaroundNode
  | RepeatNode

export interface ParsedPattern {
  root: ChoiceNode
  /** The names of each capturing group: its number as text, and any name that it was given. */
  groupNames: string[][]
  hasBackreferences: boolean
}

const BAR = /\|/y
const CLOSING = /\)|$/y
const BOUNDARY = /[$^]|\\b/iy
const BACKREFERENCE = /\\(?:([1-9]\d*)|k<([^>]+)>)/y
const LOOKAROUND = /\(\?(<?)([=!])/y
const PLAIN_GROUP = /\(\?([ims]*)(?:-([ims]*))?:/y
const CAPTURING_GROUP = /\((?:\?<([^>]+)>)?/y
const CLASS = /\[(?:\\.|[^\\\]])*\]/y
const BRACED_ESCAPE = /\\[pPu]\{[^}]+\}/y
const SURROGATE_PAIR = /\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}/iy
const SHORT_ESCAPE = /\\(?:u.{4}|x..|c.|.)/y
const LITERAL = /./suy
const CHARACTER_FORMS = [CLASS, BRACED_ESCAPE, SURROGATE_PAIR, SHORT_ESCAPE, LITERAL]
const QUANTIFIER = /(?:([*+?])|\{(\d+)(,?)(\d*)\})(\??)/y
const UNICODE_ESCAPE = /\\u(?:\{([\da-f]+)\}|([\da-f]{4}))/gi

/** The name of a group may be spelled with escapes. */
function decodeName(name: string): string {
  return name.replace(UNICODE_ESCAPE, (_escape, braced?: string, plain?: string) =>
    String.fromCodePoint(Number.parseInt(braced ?? plain!, 16)),
  )
}

function boundsOf([, symbol, min, comma, max]: RegExpExecArray): { min: number; max: number } {
  if (symbol) return { min: symbol === '+' ? 1 : 0, max: symbol === '?' ? 1 : Infinity }
  if (!comma) return { min: Number(min), max: Number(min) }
  return { min: Number(min), max: max ? Number(max) : Infinity }
}

class Parser {
  readonly groupNames: string[][] = []
  hasBackreferences = false
  readonly #source: string
  #position = 0

  constructor(source: string) {
    this.#source = source
  }

  /** Reads to the end of the current group. `flags` are those that groups like `(?i:…)` set. */
  readChoice(flags: string): ChoiceNode {
    const alternatives: PatternNode[][] = [[]]
    while (!this.#take(CLOSING)) {
      if (this.#take(BAR)) alternatives.push([])
      else alternatives.at(-1)!.push(this.#readTerm(flags))
    }
    return { type: 'choice', alternatives }
  }

  #readTerm(flags: string): PatternNode {
    const firstGroup = this.groupNames.length
    const body = this.#readGroup(flags) ?? this.#readAtom(flags)
    const quantifier = this.#take(QUANTIFIER)
    if (!quantifier) return body
    const groups = [...this.groupNames.keys()].slice(firstGroup)
    return {
      type: 'repeat',
      ...boundsOf(quantifier),
      isLazy: quantifier.at(-1) === '?',
      body,
      groups,
    }
  }

  #readGroup(flags: string): PatternNode | undefined {
    const lookaround = this.#take(LOOKAROUND)
    if (lookaround) {
      const isBehind = lookaround[1] === '<'
      const isNegated = lookaround[2] === '!'
      return { type: 'lookaround', isBehind, isNegated, body: this.readChoice(flags) }
    }

    const plain = this.#take(PLAIN_GROUP)
    if (plain) {
      const [, added = '', removed = ''] = plain
      const innerFlags = [...new Set(flags + added)].filter((flag) => !removed.includes(flag))
      return this.readChoice(innerFlags.join(''))
    }

    const capturing = this.#take(CAPTURING_GROUP)
    if (!capturing) return undefined
    const group = this.groupNames.length
    const givenNames = capturing[1] ? [decodeName(capturing[1])] : []
    this.groupNames.push([String(group + 1), ...givenNames])
    return { type: 'capture', group, body: this.readChoice(flags) }
  }

  #readAtom(flags: string): PatternNode {
    const boundary = this.#take(BOUNDARY)
    if (boundary) return { type: 'boundary', source: boundary[0], flags }

    const reference = this.#take(BACKREFERENCE)
    if (reference) {
      this.hasBackreferences = true
      const name = reference[1] ?? decodeName(reference[2]!)
      return { type: 'backreference', name, ignoresCase: flags.includes('i') }
    }

    const start = this.#position
    CHARACTER_FORMS.some((form) => this.#take(form))
    return { type: 'character', source: this.#source.slice(start, this.#position), flags }
  }

  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#position
    const match = token.exec(this.#source)
    if (match) this.#position = token.lastIndex
    return match
  }
}

/** Finds the structure of a regular expression with the flag `u`. Throws a `SyntaxError`. */
export function parsePattern(source: string): ParsedPattern {
  // JavaScript judges the syntax, so the parser can take it to be sound.
  new RegExp(source, 'u')
  const parser = new Parser(source)
  const root = parser.readChoice('u')
  return { root, groupNames: parser.groupNames, hasBackreferences: parser.hasBackreferences }
}
