/** Reads an XLSX file's parts, and holds its sheet names, shared texts and number formats. */
import { posix } from 'node:path'
import { SaxesParser } from 'saxes'
import yauzl, { type Entry, type ZipFile } from 'yauzl'
import { messageOf } from '../../../schema/errors.ts'
import { FileFault } from '../source.ts'

/** The limit on a part that must be held in memory, like the shared texts. Sheets are streamed. */
const MAX_HELD_BYTES = 200 * 1024 * 1024

/** The ids of the built-in formats that show a date or a time. */
const DATE_FORMAT_IDS = [
  14, 15, 16, 17, 18, 19, 20, 21, 22, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 45, 46, 47, 50, 51,
  52, 53, 54, 55, 56, 57, 58,
]

/** The built-in formats that affect how a cell is read. For a date, any date format will do. */
const BUILT_IN_FORMATS = new Map<number, string>([
  [2, '0.00'],
  [4, '#,##0.00'],
  [49, '@'],
  ...DATE_FORMAT_IDS.map((id): [number, string] => [id, 'd']),
])

export type XmlAttributes = Record<string, string>

/** Elements are named without the prefix of their namespace. */
export interface XmlHandlers {
  open?: (name: string, attributes: XmlAttributes) => void
  text?: (text: string) => void
  close?: (name: string) => void
}

export interface SheetEntry {
  name: string
  /** The path of its XML in the ZIP file. */
  part: string
  isHidden: boolean
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1)

/** XML cannot hold control characters, so a workbook writes them in the form `_x000D_`. */
function unescapeText(text: string): string {
  if (!text.includes('_x')) return text
  return text.replace(/_x([\da-f]{4})_/gi, (_match, code: string) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  )
}

function createParser(handlers: XmlHandlers): SaxesParser {
  const parser = new SaxesParser()
  parser.on('opentag', ({ name, attributes }) => handlers.open?.(localName(name), attributes))
  parser.on('closetag', ({ name }) => handlers.close?.(localName(name)))
  parser.on('text', (text) => handlers.text?.(text))
  parser.on('cdata', (text) => handlers.text?.(text))
  return parser
}

/** Ignores the case of the path. If several entries have it, the last one counts. */
async function findEntry(zip: ZipFile, part: string): Promise<Entry | undefined> {
  let found: Entry | undefined
  for await (const entry of zip.eachEntry()) {
    if (entry.fileName.toLowerCase() === part.toLowerCase()) found = entry
  }
  return found
}

/** The path of the part that one of the workbook's relationships points at. */
function partOf(relationship: XmlAttributes | undefined): string | undefined {
  if (!relationship?.Target) return undefined
  return posix.resolve('/xl', relationship.Target).slice(1)
}

function toSheetEntry(
  attributes: XmlAttributes,
  relationships: readonly XmlAttributes[],
): SheetEntry {
  const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]
  return {
    // The format requires a name, but a workbook that lacks one can still be read.
    name: attributes.name as string,
    part: partOf(relationships.find(({ Id }) => Id === id)) ?? '',
    isHidden: /hidden/i.test(attributes.state ?? ''),
  }
}

export class Workbook {
  readonly sheets: SheetEntry[] = []
  /** The shared texts, to which cells refer by index. */
  readonly texts: string[] = []
  /** The number format of each style. */
  readonly formats: string[] = []
  /** Whether dates are counted from 1904 instead of 1900. */
  is1904 = false
  readonly #path: string

  constructor(path: string) {
    this.#path = path
  }

  /** Yields after each piece, so that the caller can take what its handlers have gathered. */
  async *readPart(part: string, handlers: XmlHandlers, maxBytes = Infinity): AsyncGenerator<void> {
    let zip: ZipFile | undefined
    try {
      zip = await yauzl.openPromise(this.#path, { autoClose: false })
      const entry = await findEntry(zip, part)
      if (!entry) return
      if (entry.uncompressedSize > maxBytes) {
        throw new FileFault(
          'This workbook holds more than 200 MB of text. ' +
            'Save it as CSV, which is read as a stream.',
        )
      }
      const parser = createParser(handlers)
      const stream = await zip.openReadStreamPromise(entry)
      for await (const piece of stream.setEncoding('utf8')) {
        parser.write(piece)
        yield
      }
      parser.close()
    } catch (cause) {
      if (cause instanceof FileFault) throw cause
      throw new FileFault(
        `The workbook is damaged (${messageOf(cause)}). Open it and save it again.`,
      )
    } finally {
      zip?.close()
    }
  }

  /** Reads everything but the sheets themselves. */
  async load(): Promise<this> {
    const relationships = await this.#readRelationships()
    const partOfType = (type: string): string | undefined =>
      partOf(relationships.find(({ Type }) => Type?.endsWith(`/${type}`)))

    await this.#readSheetList(relationships)
    if (this.sheets.length === 0) {
      throw new FileFault('This is a ZIP file, but no XLSX workbook. Save it as XLSX or CSV.')
    }
    await this.#readFormats(partOfType('styles'))
    await this.#readSharedTexts(partOfType('sharedStrings'))
    return this
  }

  async #readWholePart(part: string | undefined, handlers: XmlHandlers): Promise<void> {
    if (part) await Array.fromAsync(this.readPart(part, handlers, MAX_HELD_BYTES))
  }

  async #readRelationships(): Promise<XmlAttributes[]> {
    const relationships: XmlAttributes[] = []
    await this.#readWholePart('xl/_rels/workbook.xml.rels', {
      open: (name, attributes) => {
        if (name === 'Relationship') relationships.push(attributes)
      },
    })
    return relationships
  }

  #readSheetList(relationships: readonly XmlAttributes[]): Promise<void> {
    return this.#readWholePart('xl/workbook.xml', {
      open: (name, attributes) => {
        if (name === 'sheet') {
          this.sheets.push(toSheetEntry(attributes, relationships))
        } else if (name === 'workbookPr') {
          this.is1904 = attributes.date1904 === '1' || attributes.date1904 === 'true'
        }
      },
    })
  }

  #readFormats(part: string | undefined): Promise<void> {
    const formatsById = new Map<number, string | undefined>(BUILT_IN_FORMATS)
    let isInCellStyles = false
    return this.#readWholePart(part, {
      open: (name, { numFmtId, formatCode }) => {
        if (name === 'cellXfs') {
          isInCellStyles = true
        } else if (name === 'xf' && isInCellStyles) {
          this.formats.push(formatsById.get(Number(numFmtId)) ?? '')
        } else if (name === 'numFmt' && this.formats.length === 0) {
          // A format that comes after the styles of cells belongs to conditional formatting.
          formatsById.set(Number(numFmtId), formatCode)
        }
      },
      close: (name) => {
        if (name === 'cellXfs') isInCellStyles = false
      },
    })
  }

  #readSharedTexts(part: string | undefined): Promise<void> {
    const handlers = collectText('si', (text) => this.texts.push(text))
    return this.#readWholePart(part, handlers)
  }
}

/**
 * Handlers that join the runs of text inside each element named `container`. They leave out the
 * guides to pronunciation (`rPh`) that Japanese text has.
 */
export function collectText(
  container: string,
  onText: (text: string) => void,
): Required<XmlHandlers> {
  let text = ''
  let isInText = false
  let isInGuide = false
  return {
    open(name) {
      if (name === container) text = ''
      if (name === 'rPh') isInGuide = true
      isInText = (name === 't' || name === 'v') && !isInGuide
    },
    text(piece) {
      if (isInText) text += piece
    },
    close(name) {
      isInText = false
      if (name === 'rPh') isInGuide = false
      if (name === container) onText(unescapeText(text))
    },
  }
}
