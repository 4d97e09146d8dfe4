import { show } from '../../../schema/wording.ts'
import { FileFault } from '../source.ts'

const MAX_OBJECT_LENGTH = 50 * 1024 * 1024
const EXPECTED_FORM = 'The file must be a list of objects, or one object on each line.'

// eslint-disable-next-line no-control-regex -- old Windows programs end a file with \x1A
const ALLOWED_BETWEEN_OBJECTS = /[\s,\x1A]/

/** The text of one object, and the line on which it starts. */
export interface ObjectText {
  text: string
  line: number
}

/** Braces count only in `code`. The other states are those of strings and comments. */
type ScanState =
  'code' | 'string' | 'afterBackslash' | 'afterSlash' | 'lineComment' | 'blockComment' | 'afterStar'

/** The state after one more character of a string or a comment. */
function nextState(state: Exclude<ScanState, 'code'>, character: string): ScanState {
  switch (state) {
    case 'string':
      if (character === '"') return 'code'
      return character === '\\' ? 'afterBackslash' : 'string'
    case 'afterBackslash':
      return 'string'
    case 'afterSlash':
      return character === '*' ? 'blockComment' : 'lineComment'
    case 'lineComment':
      return character === '\n' ? 'code' : 'lineComment'
    case 'blockComment':
      return character === '*' ? 'afterStar' : 'blockComment'
    case 'afterStar':
      if (character === '/') return 'code'
      return character === '*' ? 'afterStar' : 'blockComment'
  }
}

/** Finds the objects of a JSON list, or of JSON Lines, without holding the whole file. */
export class JsonSplitter {
  #line = 1
  /** How many objects are open. */
  #depth = 0
  #isInList = false
  #state: ScanState = 'code'
  /** What earlier pieces held of the object that is open. */
  #pending = ''
  #startLine = 1

  /** Takes the next piece of the file, and returns the objects that end in it. */
  push(piece: string): ObjectText[] {
    const objects: ObjectText[] = []
    let start = 0
    for (let index = 0; index < piece.length; index++) {
      const character = piece[index]!
      if (character === '\n') this.#line++

      if (this.#state !== 'code') {
        this.#state = nextState(this.#state, character)
      } else if (character === '/') {
        this.#state = 'afterSlash'
      } else if (this.#depth === 0) {
        if (character === '{') start = index
        this.#scanBetweenObjects(character)
      } else if (character === '"') {
        this.#state = 'string'
      } else if (character === '{') {
        this.#depth++
      } else if (character === '}') {
        this.#depth--
        if (this.#depth === 0) objects.push(this.#takeObject(piece.slice(start, index + 1)))
      }
    }
    if (this.#depth > 0) this.#addPending(piece.slice(start))
    return objects
  }

  /** Throws if the file has ended inside an object or the list. */
  finish(): void {
    if (this.#depth === 0 && !this.#isInList) return
    const line = this.#depth > 0 ? this.#startLine : this.#line
    throw new FileFault('The file ends before this does. Is a part of it missing?', { line })
  }

  #scanBetweenObjects(character: string): void {
    const expectedBracket = this.#isInList ? ']' : '['
    if (character === '{') {
      this.#depth = 1
      this.#startLine = this.#line
    } else if (character === expectedBracket) {
      this.#isInList = !this.#isInList
    } else if (!ALLOWED_BETWEEN_OBJECTS.test(character)) {
      const message = `${show(character)} is out of place. ${EXPECTED_FORM}`
      throw new FileFault(message, { line: this.#line })
    }
  }

  #addPending(text: string): void {
    this.#pending += text
    if (this.#pending.length > MAX_OBJECT_LENGTH) {
      const message = `The object that starts here is longer than 50 MB. ${EXPECTED_FORM}`
      throw new FileFault(message, { line: this.#startLine })
    }
  }

  #takeObject(end: string): ObjectText {
    const text = this.#pending + end
    this.#pending = ''
    return { text, line: this.#startLine }
  }
}
