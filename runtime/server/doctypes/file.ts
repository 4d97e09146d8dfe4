import { readFileSync, statSync } from 'node:fs'
import {
  findNodeAtLocation,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser'
import { messageOf } from '../../schema/errors.ts'
import type { SourceLocation, Problem } from '../../schema/model/problems.ts'
import type { DoctypeSource } from '../../schema/model/types.ts'
import { camelToLabel } from '../../schema/naming.ts'
import { show } from '../../schema/wording.ts'
import { decodeText } from './decode.ts'

const MAX_FILE_BYTES = 5 * 1024 * 1024

type Position = Pick<Problem, 'line' | 'column'>

export interface DoctypeFile extends DoctypeSource {
  /** Why the file could not be read, in which case `data` is undefined. */
  problems: Problem[]
  /** The position of a path in the file. A path that the file lacks gets its nearest ancestor's. */
  locate: (path: SourceLocation['path']) => Position
}

function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split(/\r\n?|\n/)
  return { line: lines.length, column: lines.at(-1)!.length + 1 }
}

function locateInTree(
  text: string,
  tree: Node | undefined,
  path: SourceLocation['path'],
): Position {
  const node = tree && findNodeAtLocation(tree, [...path])
  if (node) return positionAt(text, node.offset)
  if (path.length === 0) return positionAt(text, 0)
  return locateInTree(text, tree, path.slice(0, -1))
}

function describeSyntaxError(text: string, { error, offset, length }: ParseError): string {
  const fault = camelToLabel(printParseErrorCode(error)).toLowerCase()
  const token = text.slice(offset, offset + Math.max(length, 1))
  const found = offset >= text.length ? 'the end of the file' : show(token)
  return (
    `This is not valid JSON: ${fault} at ${found}. ` +
    'Check the commas, double quotes and brackets.'
  )
}

/**
 * Builds the value of a syntax tree that has no errors.
 *
 * @param onDuplicateKey is called for a key that stands twice in one object, of which `JSON.parse`
 *   would silently keep the last
 */
function toValue(node: Node, onDuplicateKey: (key: Node) => void): unknown {
  const { type, children = [] } = node
  if (type === 'array') return children.map((item) => toValue(item, onDuplicateKey))
  if (type !== 'object') return node.value
  const entries = new Map<string, unknown>()
  for (const property of children) {
    const [key, value] = property.children as [Node, Node]
    if (entries.has(key.value)) onDuplicateKey(key)
    entries.set(key.value, toValue(value, onDuplicateKey))
  }
  return Object.fromEntries(entries)
}

/** Parses JSON that may have comments and trailing commas. */
export function parseDoctypeText(text: string, file: string): DoctypeFile {
  const syntaxErrors: ParseError[] = []
  const tree = parseTree(text, syntaxErrors, { allowTrailingComma: true })
  const problems: Problem[] = []
  const report = (offset: number, message: string): void => {
    problems.push({ file, path: [], severity: 'error', message, ...positionAt(text, offset) })
  }

  // Only the first syntax error is reported, because the others follow from it.
  const [syntaxError] = syntaxErrors
  let data: unknown
  if (syntaxError) {
    report(syntaxError.offset, describeSyntaxError(text, syntaxError))
  } else if (tree) {
    data = toValue(tree, (key) => {
      report(key.offset, `The key ${show(key.value)} stands twice in this object. Remove one.`)
    })
  }
  return { file, data, problems, locate: (path) => locateInTree(text, tree, path) }
}

/**
 * Reads and parses a doctype file. It does not throw: whatever goes wrong is among the `problems`.
 *
 * @param file the name by which messages call the file
 */
export function readDoctypeFile(path: string, file: string): DoctypeFile {
  try {
    if (statSync(path).size > MAX_FILE_BYTES) {
      throw new Error(
        'The file is larger than 5 MB, the limit for a doctype. ' +
          'Move it out of the doctypes folder.',
      )
    }
    return parseDoctypeText(decodeText(readFileSync(path)), file)
  } catch (error) {
    const isStackOverflow = error instanceof RangeError
    const message = isStackOverflow
      ? 'The JSON is nested too deeply to be a doctype.'
      : messageOf(error)
    const problem: Problem = { file, path: [], severity: 'error', message }
    return { file, data: undefined, problems: [problem], locate: () => ({}) }
  }
}
