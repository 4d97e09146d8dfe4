import { parseTree, type Node, type ParseError } from 'jsonc-parser'
import { isObject, parseJson, toExactNumber, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import {
  BATCH_ROWS,
  FileFault,
  type Cell,
  type Source,
  type SourceRequest,
  type SourceRow,
} from '../source.ts'
import { readTextFile } from './encoding.ts'

const LONGEST_RECORD = 50 * 1024 * 1024
const SHAPE = 'The file must be a list of objects, or one object on each line.'

/** Finds the objects of a list, or of JSON Lines, without holding more than one of them. */
class Splitter {
  line = 1
  #depth = 0
  #isInList = false
  #within: '"' | '\\' | '/' | '//' | '/*' | '*' | undefined
  #pending = ''
  #startLine = 1

  push(text: string): { text: string; line: number }[] {
    const found = []
    let start = 0
    for (let at = 0; at < text.length; at++) {
      const letter = text[at]!
      if (letter === '\n') this.line++
      if (this.#within) this.#skip(letter)
      else if (letter === '/' || (letter === '"' && this.#depth > 0)) this.#within = letter
      else if (letter === '{' && this.#depth++ === 0) [start, this.#startLine] = [at, this.line]
      else if (letter === '}' && this.#depth > 0 && --this.#depth === 0)
        found.push({ text: this.#take(text.slice(start, at + 1)), line: this.#startLine })
      else if (this.#depth === 0) this.#between(letter)
    }
    if (this.#depth > 0 && (this.#pending += text.slice(start)).length > LONGEST_RECORD)
      throw new FileFault(`The object that starts here is longer than 50 MB. ${SHAPE}`, {
        line: this.#startLine,
      })
    return found
  }

  finish(): void {
    if (this.#depth > 0 || this.#isInList)
      throw new FileFault('The file ends before this does. Is a part of it missing?', {
        line: this.#depth > 0 ? this.#startLine : this.line,
      })
  }

  #take(end: string): string {
    const text = this.#pending + end
    this.#pending = ''
    return text
  }

  /** Through a string or a comment. */
  #skip(letter: string): void {
    const within = this.#within
    if (within === '"')
      this.#within = letter === '"' ? undefined : letter === '\\' ? letter : within
    else if (within === '\\') this.#within = '"'
    else if (within === '/') this.#within = letter === '*' ? '/*' : '//'
    else if (within === '//') this.#within = letter === '\n' ? undefined : within
    else this.#within = within === '*' && letter === '/' ? undefined : letter === '*' ? '*' : '/*'
  }

  #between(letter: string): void {
    if (letter === (this.#isInList ? ']' : '[')) this.#isInList = !this.#isInList
    // eslint-disable-next-line no-control-regex -- old Windows programs end a file with it
    else if (!/[\s,\x1A]/.test(letter))
      throw new FileFault(`${show(letter)} is out of place. ${SHAPE}`, { line: this.line })
  }
}

function valueOf(node: Node, text: string): unknown {
  if (node.type === 'array') return node.children!.map((item) => valueOf(item, text))
  if (node.type === 'object')
    return Object.fromEntries(
      node.children!.map(({ children }) => [children![0]!.value, valueOf(children![1]!, text)]),
    )
  return node.type === 'number'
    ? toExactNumber(text.slice(node.offset, node.offset + node.length))
    : node.value
}

/** The slower parser takes comments and trailing commas, and knows where a fault is. */
function parseObject(text: string, line: number): JsonObject {
  try {
    return parseJson(text) as JsonObject
  } catch {
    const errors: ParseError[] = []
    const tree = parseTree(text, errors, { allowTrailingComma: true })
    if (!errors[0]) return valueOf(tree!, text) as JsonObject
    const { offset, length } = errors[0]
    throw new FileFault(
      `This is not valid JSON, at ${show(text.slice(offset, offset + Math.max(length, 1)))}. Check the commas, double quotes and brackets.`,
      { line: line + text.slice(0, offset).split('\n').length - 1 },
    )
  }
}

export function openJson({ path, countMatches }: SourceRequest, encoding: string): Source {
  const places = new Map<string, number>()
  const headers: string[] = []

  function toRow(record: JsonObject, line: number): SourceRow {
    const cells: Cell[] = []
    // A record as the API gives it has these too.
    for (const [key, value] of Object.entries(record).filter(
      ([name]) => name !== '_id' && name !== '_titles',
    )) {
      if (!places.has(key)) places.set(key, headers.push(key) - 1)
      cells[places.get(key)!] = value === null ? null : { value }
    }
    return { line, cells }
  }

  /** An object such as `{ "data": [ … ] }` stands for its list. */
  function unwrap(record: JsonObject): JsonObject[] {
    const lists = Object.values(record).filter(
      (value) => Array.isArray(value) && value.length > 0 && value.every(isObject),
    )
    return lists.length === 1 && countMatches(Object.keys(record)) === 0
      ? (lists[0] as JsonObject[])
      : [record]
  }

  return {
    headers,
    hasDecimalPoint: true,
    notes: [`JSON in ${encoding}.`],
    async *read() {
      const splitter = new Splitter()
      const rows: SourceRow[] = []
      for await (const piece of readTextFile(path, encoding)) {
        for (const { text, line } of splitter.push(piece))
          for (const record of unwrap(parseObject(text, line))) rows.push(toRow(record, line))
        while (rows.length >= BATCH_ROWS) yield rows.splice(0, BATCH_ROWS)
      }
      splitter.finish()
      yield rows
    },
  }
}
