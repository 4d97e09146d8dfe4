import { parseTree, type Node, type ParseError } from 'jsonc-parser'
import { required } from '../../../schema/assert.ts'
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
import { JsonSplitter, type ObjectText } from './json-splitter.ts'

function childrenOf(node: Node): Node[] {
  return required(node.children, 'Arrays, objects and properties have children')
}

/** The value of a node of a tree that has no errors. Numbers keep all their digits. */
function valueOf(node: Node, text: string): unknown {
  switch (node.type) {
    case 'array':
      return childrenOf(node).map((item) => valueOf(item, text))
    case 'object':
      return Object.fromEntries(childrenOf(node).map((property) => entryOf(property, text)))
    case 'number':
      return toExactNumber(text.slice(node.offset, node.offset + node.length))
    default:
      return node.value
  }
}

function entryOf(property: Node, text: string): [string, unknown] {
  const [key, value] = childrenOf(property) as [Node, Node]
  return [key.value, valueOf(value, text)]
}

/** This parser is slower, but it takes comments and trailing commas, and says where a fault is. */
function parseLeniently({ text, line }: ObjectText): JsonObject {
  const errors: ParseError[] = []
  const tree = parseTree(text, errors, { allowTrailingComma: true })
  const [error] = errors
  if (!error) return valueOf(required(tree, 'Text with no errors has a tree'), text) as JsonObject

  const excerpt = text.slice(error.offset, error.offset + Math.max(error.length, 1))
  const linesBefore = text.slice(0, error.offset).split('\n').length - 1
  throw new FileFault(
    `This is not valid JSON, at ${show(excerpt)}. Check the commas, double quotes and brackets.`,
    { line: line + linesBefore },
  )
}

function parseObject(object: ObjectText): JsonObject {
  try {
    return parseJson(object.text) as JsonObject
  } catch {
    return parseLeniently(object)
  }
}

function isListOfObjects(value: unknown): value is JsonObject[] {
  return Array.isArray(value) && value.length > 0 && value.every(isObject)
}

export function openJson({ path, countMatches }: SourceRequest, encoding: string): Source {
  const headers: string[] = []
  const columnIndexes = new Map<string, number>()

  /** A key that is new becomes the next header. */
  function columnIndexOf(key: string): number {
    let index = columnIndexes.get(key)
    if (index === undefined) {
      index = headers.length
      headers.push(key)
      columnIndexes.set(key, index)
    }
    return index
  }

  function toRow(record: JsonObject, line: number): SourceRow {
    const cells: Cell[] = []
    for (const [key, value] of Object.entries(record)) {
      // A record that was saved from the API has these two, which are not fields.
      if (key === '_id' || key === '_titles') continue
      cells[columnIndexOf(key)] = value === null ? null : { value }
    }
    return { line, cells }
  }

  /** An object such as `{ "data": [ … ] }`, which names no field, stands for its one list. */
  function unwrap(object: JsonObject): JsonObject[] {
    const lists = Object.values(object).filter(isListOfObjects)
    const isWrapper = lists.length === 1 && countMatches(Object.keys(object)) === 0
    return isWrapper ? lists[0]! : [object]
  }

  async function* read(): AsyncGenerator<SourceRow[]> {
    const splitter = new JsonSplitter()
    const rows: SourceRow[] = []
    for await (const piece of readTextFile(path, encoding)) {
      for (const object of splitter.push(piece)) {
        for (const record of unwrap(parseObject(object))) rows.push(toRow(record, object.line))
      }
      while (rows.length >= BATCH_ROWS) yield rows.splice(0, BATCH_ROWS)
    }
    splitter.finish()
    yield rows
  }

  return { headers, hasDecimalPoint: true, notes: [`JSON in ${encoding}.`], read }
}
