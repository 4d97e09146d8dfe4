/** The XML of a workbook. */

/** The digits that a number in a sheet keeps. */
export const MAX_DIGITS = 15

/** The indexes of cell styles. A style from 0 to `MAX_DIGITS` shows that many decimal places. */
export const STYLES = { date: MAX_DIGITS + 1, text: MAX_DIGITS + 2, header: MAX_DIGITS + 3 }

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
const OFFICE = 'http://schemas.openxmlformats.org'
const RELATIONSHIPS = `${OFFICE}/officeDocument/2006/relationships`
const MAIN = `xmlns="${OFFICE}/spreadsheetml/2006/main"`

const NUMBER_FORMATS = { general: 0, date: 14, text: 49, firstCustom: 164 }

/** XML cannot hold control characters, and its parsers turn a carriage return into a line feed. */
const UNWRITABLE = String.raw`[^\P{Cc}\t\n]|[\uFFFE\uFFFF]`
/** An underscore that would be read as the start of an escape, such as `_x000D_`. */
const FALSE_ESCAPE = String.raw`_(?=x[\da-f]{4}(?:_|${UNWRITABLE}))`
const ESCAPED = new RegExp(`${UNWRITABLE}|${FALSE_ESCAPE}`, 'giu')

function escapeXml(text: string): string {
  return text
    .replace(ESCAPED, (letter) => `_x${letter.charCodeAt(0).toString(16).padStart(4, '0')}_`)
    .replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`)
}

export function columnName(index: number): string {
  const start = index >= 26 ? columnName(Math.floor(index / 26) - 1) : ''
  return start + String.fromCharCode(65 + (index % 26))
}

export function textCell(address: string, text: string, style = STYLES.text): string {
  const content = `<is><t xml:space="preserve">${escapeXml(text)}</t></is>`
  return `<c r="${address}" s="${style}" t="inlineStr">${content}</c>`
}

export function numberCell(address: string, value: string | number, style = 0): string {
  return `<c r="${address}" s="${style}"><v>${value}</v></c>`
}

export function rowXml(line: number, cells: readonly string[]): string {
  return `<row r="${line}">${cells.join('')}</row>`
}

export function headerRow(line: number, headers: readonly string[]): string {
  const cells = headers.map((text, index) =>
    textCell(columnName(index) + line, text, STYLES.header),
  )
  return rowXml(line, cells)
}

export const SHEET_START =
  `${XML}<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0">` +
  '<pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>' +
  '<sheetFormatPr defaultColWidth="18" defaultRowHeight="15"/><sheetData>'

export const SHEET_END = '</sheetData></worksheet>'

export const sheetPath = (index: number): string => `xl/worksheets/sheet${index + 1}.xml`

function relationship(id: string, type: string, target: string): string {
  return `<Relationship Id="${id}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`
}

function relationshipsXml(entries: readonly string[]): string {
  const namespace = `${OFFICE}/package/2006/relationships`
  return `${XML}<Relationships xmlns="${namespace}">${entries.join('')}</Relationships>`
}

function stylesXml(): string {
  const decimalIds = Array.from(
    { length: MAX_DIGITS },
    (_, index) => NUMBER_FORMATS.firstCustom + index,
  )
  const decimalFormats = decimalIds.map(
    (id, index) => `<numFmt numFmtId="${id}" formatCode="0.${'0'.repeat(index + 1)}"/>`,
  )
  const { general, date, text } = NUMBER_FORMATS
  const styles = [general, ...decimalIds, date, text, text].map(
    (id, style) =>
      `<xf numFmtId="${id}" fontId="${style === STYLES.header ? 1 : 0}" fillId="0" borderId="0" ` +
      'xfId="0" applyNumberFormat="1"/>',
  )
  const font = '<sz val="11"/><name val="Calibri"/>'
  return (
    `${XML}<styleSheet ${MAIN}>` +
    `<numFmts count="${decimalFormats.length}">${decimalFormats.join('')}</numFmts>` +
    `<fonts count="2"><font>${font}</font><font><b/>${font}</font></fonts>` +
    '<fills count="2"><fill><patternFill patternType="none"/></fill>' +
    '<fill><patternFill patternType="gray125"/></fill></fills>' +
    '<borders count="1"><border/></borders>' +
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>' +
    `<cellXfs count="${styles.length}">${styles.join('')}</cellXfs></styleSheet>`
  )
}

/** The parts that are the same in every workbook, by their paths. */
export function fixedParts(): Record<string, string> {
  return {
    '_rels/.rels': relationshipsXml([
      relationship('workbook', 'officeDocument', 'xl/workbook.xml'),
    ]),
    'xl/styles.xml': stylesXml(),
  }
}

function contentTypesXml(sheetNames: readonly string[]): string {
  const override = (path: string, kind: string): string =>
    `<Override PartName="/${path}" ` +
    `ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`
  return (
    `${XML}<Types xmlns="${OFFICE}/package/2006/content-types"><Default Extension="rels" ` +
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
    override('xl/workbook.xml', 'sheet.main') +
    override('xl/styles.xml', 'styles') +
    sheetNames.map((_, index) => override(sheetPath(index), 'worksheet')).join('') +
    '</Types>'
  )
}

/** The parts that list the sheets, by their paths. */
export function indexParts(sheetNames: readonly string[]): Record<string, string> {
  const sheets = sheetNames.map(
    (name, index) =>
      `<sheet name="${escapeXml(name)}" sheetId="${index + 1}" r:id="sheet${index + 1}"/>`,
  )
  const sheetRelationships = sheetNames.map((_, index) =>
    relationship(`sheet${index + 1}`, 'worksheet', sheetPath(index).replace('xl/', '')),
  )
  return {
    'xl/workbook.xml':
      `${XML}<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}">` +
      `<sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationshipsXml([
      ...sheetRelationships,
      relationship('styles', 'styles', 'styles.xml'),
    ]),
    '[Content_Types].xml': contentTypesXml(sheetNames),
  }
}
