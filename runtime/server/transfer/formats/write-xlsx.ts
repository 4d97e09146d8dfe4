import { Readable } from 'node:stream'
import yazl from 'yazl'
import { StonecropError } from '../../../schema/errors.ts'
import type { Target } from '../columns.ts'
import type { Sheet } from '../export.ts'
import { DAY_MS, SHEET_EPOCH_MS } from './read-xlsx.ts'
import { cellTextOf, holdsNumbers } from './write-text.ts'

const MOST_ROWS = 1_048_576
const LONGEST_CELL = 32_767
const MOST_DIGITS = 15

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
const OFFICE = 'http://schemas.openxmlformats.org'
const MAIN = `xmlns="${OFFICE}/spreadsheetml/2006/main"`

/** The first styles show as many decimal places as their number. */
const STYLES = { date: MOST_DIGITS + 1, text: MOST_DIGITS + 2, header: MOST_DIGITS + 3 }
const PLACES = Array.from({ length: MOST_DIGITS }, (_, index) => index + 1)

/** XML cannot hold control characters, and its parsers turn a carriage return into a line feed. */
function escapeXml(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]|[\uFFFE\uFFFF]|_(?=x[\da-f]{4}_)/giu, letter => `_x${letter.charCodeAt(0).toString(16).padStart(4, '0')}_`).replace(/[&<>"]/g, mark => `&#${mark.charCodeAt(0)};`)
}

const columnName = (place: number): string => (place >= 26 ? columnName(Math.floor(place / 26) - 1) : '') + String.fromCharCode(65 + place % 26)
const textCell = (at: string, text: string, style = STYLES.text): string => `<c r="${at}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escapeXml(text)}</t></is></c>`

/** A number or a date is one only if a sheet can hold it exactly. Anything else is text, which is never run. */
function toCell(target: Target, value: unknown, at: string): string {
  const text = cellTextOf(target, value)
  const [, whole = '', fraction = ''] = (holdsNumbers(target) && /^-?(\d+)(?:\.(\d+))?$/.exec(text)) || []
  if (whole && whole.replace(/^0/, '').length + fraction.length <= MOST_DIGITS) return `<c r="${at}" s="${fraction.length}"><v>${text}</v></c>`
  if (target.column?.field.fieldtype === 'Check' && typeof value === 'boolean') return `<c r="${at}" t="b"><v>${Number(value)}</v></c>`
  if (target.column?.field.fieldtype === 'Date' && /^\d{4}-\d\d-\d\d$/.test(text) && text >= '1900-03') return `<c r="${at}" s="${STYLES.date}"><v>${(Date.parse(text) - SHEET_EPOCH_MS) / DAY_MS}</v></c>`
  if (text.length > LONGEST_CELL) throw new StonecropError('LIMIT', `${target.label} in cell ${at} is longer than the ${LONGEST_CELL} characters that a cell holds. Export CSV or JSON, or leave that field out.`)
  return textCell(at, text)
}

async function* writeSheet({ columns, batches }: Sheet): AsyncGenerator<string> {
  const letters = columns.map((_, place) => columnName(place))
  let line = 1
  yield `${XML}<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews><sheetFormatPr defaultColWidth="18" defaultRowHeight="15"/>`
    + `<sheetData><row r="1">${columns.map(({ name }, place) => textCell(`${letters[place]}1`, name, STYLES.header)).join('')}</row>`
  for await (const records of batches) {
    if (line + records.length > MOST_ROWS) throw new StonecropError('LIMIT', `A sheet holds ${MOST_ROWS} rows at most. Export CSV or JSON, or narrow the list.`)
    yield records.map(record => `<row r="${++line}">${columns.map((target, place) => record[target.name] === null ? '' : toCell(target, record[target.name], `${letters[place]}${line}`)).join('')}</row>`).join('')
  }
  yield '</sheetData></worksheet>'
}

function fixedParts(title: string): Record<string, string> {
  const relations = (targets: Record<string, string>): string => `<Relationships xmlns="${OFFICE}/package/2006/relationships">${Object.entries(targets).map(([type, target]) =>
    `<Relationship Id="${type}" Type="${OFFICE}/officeDocument/2006/relationships/${type}" Target="${target}"/>`).join('')}</Relationships>`
  const typeOf = (part: string, kind: string): string => `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`
  const styles = [0, ...PLACES.map(places => 163 + places), 14, 49, 49].map((id, style) => `<xf numFmtId="${id}" fontId="${Number(style === STYLES.header)}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>`)
  return {
    '[Content_Types].xml': `<Types xmlns="${OFFICE}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>`
      + `${typeOf('workbook', 'sheet.main')}${typeOf('worksheets/sheet1', 'worksheet')}${typeOf('styles', 'styles')}</Types>`,
    '_rels/.rels': relations({ officeDocument: 'xl/workbook.xml' }),
    'xl/_rels/workbook.xml.rels': relations({ worksheet: 'worksheets/sheet1.xml', styles: 'styles.xml' }),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${OFFICE}/officeDocument/2006/relationships"><sheets><sheet name="${escapeXml(title.replace(/[\\/?*:[\]']/g, ' ').slice(0, 31).trim() || 'Sheet')}" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
    'xl/styles.xml': `<styleSheet ${MAIN}><numFmts count="${PLACES.length}">${PLACES.map(places => `<numFmt numFmtId="${163 + places}" formatCode="0.${'0'.repeat(places)}"/>`).join('')}</numFmts>`
      + '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
      + '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders>'
      + `<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs count="${styles.length}">${styles.join('')}</cellXfs></styleSheet>`,
  }
}

/** A workbook of one sheet, written as its rows arrive. */
export async function* writeXlsx(sheet: Sheet): AsyncGenerator<Uint8Array> {
  const zip = new yazl.ZipFile()
  const [output, rows] = [zip.outputStream as Readable, Readable.from(writeSheet(sheet), { objectMode: false })]
  for (const [name, xml] of Object.entries(fixedParts(sheet.title))) zip.addBuffer(Buffer.from(XML + xml), name)
  zip.addReadStream(rows.on('error', error => output.destroy(error)), 'xl/worksheets/sheet1.xml')
  zip.end()
  try {
    yield* output
  }
  finally {
    rows.destroy()
  }
}
