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

const LARGEST_FILE_BYTES = 5 * 1024 * 1024

type Position = Pick<Problem, 'line' | 'column'>

export interface DoctypeFile extends DoctypeSource {
  /** Why the file could not be read, in which case `data` is undefined. */
  problems: Problem[]
  /** The position of a path, or of its nearest ancestor that is written. */
  locate: (path: SourceLocation['path']) => Position
}

function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split(/\r\n?|\n/)
  return { line: lines.length, column: lines.at(-1)!.length + 1 }
}

function describeSyntaxError(text: string, { error, offset, length }: ParseError): string {
  const found =
    offset >= text.length
      ? 'the end of the file'
      : show(text.slice(offset, offset + Math.max(length, 1)))
  return `This is not valid JSON: ${camelToLabel(printParseErrorCode(error)).toLowerCase()} at ${found}. Check the commas, double quotes and brackets.`
}

/** @param onRepeat is told of a key that stands twice in one object, where JSON.parse would silently keep the last */
function toValue(node: Node, onRepeat: (key: Node) => void): unknown {
  if (node.type === 'array') return node.children!.map((item) => toValue(item, onRepeat))
  if (node.type !== 'object') return node.value
  const entries = new Map<string, unknown>()
  for (const [key, value] of node.children!.map((property) => property.children as [Node, Node])) {
    if (entries.has(key.value)) onRepeat(key)
    entries.set(key.value, toValue(value, onRepeat))
  }
  return Object.fromEntries(entries)
}

/** Parses JSON that may have comments and trailing commas. */
export function parseDoctypeText(text: string, file: string): DoctypeFile {
  const errors: ParseError[] = []
  const tree = parseTree(text, errors, { allowTrailingComma: true })
  const problems: Problem[] = []
  const report = (offset: number, message: string): void =>
    void problems.push({ file, path: [], severity: 'error', message, ...positionAt(text, offset) })
  const locate = (path: SourceLocation['path']): Position => {
    const node = tree && findNodeAtLocation(tree, [...path])
    return node || path.length === 0
      ? positionAt(text, node?.offset ?? 0)
      : locate(path.slice(0, -1))
  }

  // Errors after the first only follow from it.
  if (errors[0]) report(errors[0].offset, describeSyntaxError(text, errors[0]))
  const data =
    tree && !errors[0]
      ? toValue(tree, (key) =>
          report(key.offset, `The key ${show(key.value)} stands twice in this object. Remove one.`),
        )
      : undefined
  return { file, data, problems, locate }
}

/** @param file the name by which messages call it */
export function readDoctypeFile(path: string, file: string): DoctypeFile {
  try {
    if (statSync(path).size > LARGEST_FILE_BYTES)
      throw new Error(
        'The file is larger than 5 MB, the limit for a doctype. Move it out of the doctypes folder.',
      )
    return parseDoctypeText(decodeText(readFileSync(path)), file)
  } catch (error) {
    const message =
      error instanceof RangeError
        ? 'The JSON is nested too deeply to be a doctype.'
        : messageOf(error)
    return {
      file,
      data: undefined,
      problems: [{ file, path: [], severity: 'error', message }],
      locate: () => ({}),
    }
  }
}
