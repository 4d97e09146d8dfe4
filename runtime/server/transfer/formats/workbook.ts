/** The parts of an XLSX file that its sheets need: their names, the shared texts and the number formats. */
import { posix } from 'node:path'
import { SaxesParser } from 'saxes'
import yauzl, { type Entry, type ZipFile } from 'yauzl'
import { messageOf } from '../../../schema/errors.ts'
import { FileFault } from '../source.ts'

/** Texts are shared among cells and so must be in memory, unlike the sheets. */
const LARGEST_HELD_BYTES = 200 * 1024 * 1024

/** The built-in formats that matter, by their numbers. */
const BUILT_IN_FORMATS = new Map<number, string>([
  [2, '0.00'],
  [4, '#,##0.00'],
  [49, '@'],
  ...[
    14, 15, 16, 17, 18, 19, 20, 21, 22, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 45, 46, 47, 50, 51,
    52, 53, 54, 55, 56, 57, 58,
  ].map((id): [number, string] => [id, 'd']),
])

export interface XmlHandlers {
  open?: (name: string, attributes: Record<string, string>) => void
  text?: (text: string) => void
  close?: (name: string) => void
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1)

/** XML cannot hold control characters, so they are written as `_x000D_`. */
const unescapeText = (text: string): string =>
  text.includes('_x')
    ? text.replace(/_x([\da-f]{4})_/gi, (_all, code: string) =>
        String.fromCharCode(Number.parseInt(code, 16)),
      )
    : text

export class Workbook {
  sheets: { name: string; part: string; isHidden: boolean }[] = []
  readonly texts: string[] = []
  /** The number format of each style. */
  readonly formats: string[] = []
  is1904 = false
  readonly #path: string

  constructor(path: string) {
    this.#path = path
  }

  /** Yields after each piece, so that the caller can take what its handlers have gathered. */
  async *readPart(part: string, handlers: XmlHandlers, mostBytes = Infinity): AsyncGenerator<void> {
    let zip: ZipFile | undefined
    try {
      zip = await yauzl.openPromise(this.#path, { autoClose: false })
      let entry: Entry | undefined
      for await (const candidate of zip.eachEntry())
        if (candidate.fileName.toLowerCase() === part.toLowerCase()) entry = candidate
      if (!entry) return
      if (entry.uncompressedSize > mostBytes)
        throw new FileFault(
          'This workbook holds more than 200 MB of text. Save it as CSV, which is read as a stream.',
        )
      const parser = new SaxesParser()
      parser.on('opentag', ({ name, attributes }) => handlers.open?.(localName(name), attributes))
      parser.on('closetag', ({ name }) => handlers.close?.(localName(name)))
      for (const event of ['text', 'cdata'] as const)
        parser.on(event, (text) => handlers.text?.(text))
      for await (const text of (await zip.openReadStreamPromise(entry)).setEncoding('utf8'))
        yield void parser.write(text)
      parser.close()
    } catch (cause) {
      throw cause instanceof FileFault
        ? cause
        : new FileFault(`The workbook is damaged (${messageOf(cause)}). Open it and save it again.`)
    } finally {
      zip?.close()
    }
  }

  async load(): Promise<this> {
    const read = (part: string | undefined, handlers: XmlHandlers): Promise<unknown> =>
      Array.fromAsync(part ? this.readPart(part, handlers, LARGEST_HELD_BYTES) : [])
    const relations: Record<string, string>[] = []
    await read('xl/_rels/workbook.xml.rels', {
      open: (name, attributes) => name === 'Relationship' && relations.push(attributes),
    })
    const partOf = (relation: Record<string, string> | undefined): string | undefined =>
      relation?.Target && posix.resolve('/xl', relation.Target).slice(1)
    const partOfType = (type: string): string | undefined =>
      partOf(relations.find(({ Type }) => Type?.endsWith(`/${type}`)))

    await read('xl/workbook.xml', {
      open: (name, attributes) => {
        const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]
        if (name === 'workbookPr') this.is1904 = ['1', 'true'].includes(attributes.date1904!)
        if (name === 'sheet')
          this.sheets.push({
            name: attributes.name!,
            part: partOf(relations.find(({ Id }) => Id === id)) ?? '',
            isHidden: /hidden/i.test(attributes.state ?? ''),
          })
      },
    })
    if (this.sheets.length === 0)
      throw new FileFault('This is a ZIP file, but no XLSX workbook. Save it as XLSX or CSV.')
    await read(partOfType('styles'), this.#styleHandlers())
    await read(
      partOfType('sharedStrings'),
      collectText('si', (text) => this.texts.push(text)),
    )
    return this
  }

  #styleHandlers(): XmlHandlers {
    const codes = new Map(BUILT_IN_FORMATS)
    let isInCellStyles = false
    return {
      open: (name, { numFmtId, formatCode }) => {
        if (name === 'numFmt' && this.formats.length === 0) codes.set(Number(numFmtId), formatCode!)
        if (name === 'xf' && isInCellStyles) this.formats.push(codes.get(Number(numFmtId)) ?? '')
        isInCellStyles ||= name === 'cellXfs'
      },
      close: (name) => (isInCellStyles &&= name !== 'cellXfs'),
    }
  }
}

/** Joins the runs of text inside each `holder`, without the guides to pronunciation that Japanese text has. */
export function collectText(holder: string, take: (text: string) => void): Required<XmlHandlers> {
  let [text, isInText, isInGuide] = ['', false, false]
  return {
    open(name) {
      if (name === holder) text = ''
      isInGuide ||= name === 'rPh'
      isInText = (name === 't' || name === 'v') && !isInGuide
    },
    text: (piece) => isInText && (text += piece),
    close(name) {
      ;[isInText, isInGuide] = [false, isInGuide && name !== 'rPh']
      if (name === holder) take(unescapeText(text))
    },
  }
}
