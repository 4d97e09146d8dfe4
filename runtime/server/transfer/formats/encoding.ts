import { createReadStream } from 'node:fs'
import { show } from '../../../schema/wording.ts'
import { decodeUtf32, detectEncoding } from '../../doctypes/decode.ts'
import { FileFault } from '../source.ts'

const WESTERN = 'windows-1252'
const ADVICE = 'Name its encoding, such as windows-1250 or shift_jis, or save it as UTF-8.'

/** What text in another encoding looks like when it is read in the Western code page. */
const MISREADINGS = [
  // The two bytes of a letter in UTF-8, which a file may have among its other text.
  /[ÂÃ][\u00A0-\u00BF]/u,
  // A control character or a rare sign.
  /[\u0080-\u009F¤¦¨¬¯¶¸ƒ†‡ˆ‰˜ÐÞðþ]/u,
  // A sign inside a word.
  /\p{L}[¢£¥§©±¹¼-¿¡×÷‚„•‹›]\p{L}/u,
  // A sign at the end of a word.
  /\p{L}{2}[¹³¼-¿¡]/u,
  // A capital inside a word.
  /\p{Ll}[À-ÝŒŠŽŸ]/u,
  // A run of accented letters.
  /[À-ÿ]{4}/u,
]
const MISREAD_TEXT = new RegExp(MISREADINGS.map(({ source }) => source).join('|'), 'u')

const NUL = /\0/

interface EncodingFault {
  line: number
  /** The text around something unwanted. It is absent if the bytes could not be decoded at all. */
  excerpt?: string
}

/** The size of the chunks of a file stream is a multiple of four bytes, which UTF-32 needs. */
async function* decodeChunks(path: string, encoding: string): AsyncGenerator<string> {
  // TextDecoder does not know UTF-32.
  const decoder = encoding === 'utf-32' ? undefined : new TextDecoder(encoding, { fatal: true })
  let isLittleEndian: boolean | undefined
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    if (decoder) {
      yield decoder.decode(chunk, { stream: true })
    } else {
      isLittleEndian ??= chunk[0] !== 0
      yield decodeUtf32(chunk, isLittleEndian)
    }
  }
  yield decoder?.decode() ?? ''
}

/** The text of a file, in pieces, with no byte-order mark. */
export async function* readTextFile(path: string, encoding: string): AsyncGenerator<string> {
  let isFirst = true
  for await (const text of decodeChunks(path, encoding)) {
    yield isFirst ? text.replace(/^\uFEFF+/, '') : text
    isFirst = false
  }
}

function countLineBreaks(text: string): number {
  let count = 0
  let index = text.indexOf('\n')
  while (index >= 0) {
    count++
    index = text.indexOf('\n', index + 1)
  }
  return count
}

/** Up to ten characters on each side of a position, cut off at line breaks. */
function excerptAround(text: string, index: number): string {
  const excerpt = text.slice(Math.max(0, index - 10), index + 10)
  return excerpt.replace(/^[^]*\n(?=[^]{10})|\n[^]*$/g, '')
}

/** Finds where a file first cannot be read in an encoding, or holds something unwanted. */
async function findFault(
  path: string,
  encoding: string,
  unwanted: RegExp,
): Promise<EncodingFault | undefined> {
  let line = 1
  try {
    for await (const text of decodeChunks(path, encoding)) {
      const index = text.search(unwanted)
      if (index >= 0) {
        line += countLineBreaks(text.slice(0, index))
        return { line, excerpt: excerptAround(text, index) }
      }
      line += countLineBreaks(text)
    }
    return undefined
  } catch (error) {
    const isUndecodable = error instanceof TypeError || error instanceof RangeError
    if (isUndecodable) return { line }
    throw error
  }
}

/** The standard name of the encoding that an option names, such as `windows-1252` for `cp1252`. */
function resolveEncoding(label: string): string {
  try {
    if (/^utf-?32/i.test(label)) return 'utf-32'
    return new TextDecoder(label.replace(/^cp-?(?=\d)/i, 'windows-')).encoding
  } catch {
    throw new FileFault(
      `There is no encoding ${show(label)}. ` +
        'Use a name such as utf-8, windows-1252, macintosh or shift_jis.',
      { option: 'encoding' },
    )
  }
}

async function assertReadsAsWestern(path: string): Promise<void> {
  const fault = await findFault(path, WESTERN, MISREAD_TEXT)
  if (!fault) return
  throw new FileFault(
    'The file is not UTF-8, and as Western European text it would read ' +
      `${show(fault.excerpt)}. ${ADVICE}`,
    { line: fault.line, option: 'encoding' },
  )
}

/**
 * Finds the encoding of a file, and reads all of it to be sure. A file that is not Unicode is taken
 * to be in the Western code page, if it then reads like Western text.
 *
 * @param given the encoding that the options name
 */
export async function findEncoding(
  path: string,
  firstBytes: Uint8Array,
  given: string | undefined,
): Promise<string> {
  const encoding = given ? resolveEncoding(given) : detectEncoding(firstBytes)
  const fault = await findFault(path, encoding, NUL)
  if (!fault) return encoding

  const { line } = fault
  const isAssumedUtf8 = !given && encoding === 'utf-8'
  let hasNul = fault.excerpt !== undefined
  // Any bytes can be decoded in the Western code page, so this search reaches the end of the file.
  if (!hasNul && isAssumedUtf8) hasNul = (await findFault(path, WESTERN, NUL)) !== undefined
  if (hasNul) throw new FileFault('This is not a text file. Import CSV, XLSX or JSON.', { line })

  const hasByteOrderMark = firstBytes[0] === 0xef && firstBytes[1] === 0xbb
  if (!isAssumedUtf8 || hasByteOrderMark) {
    const message = `From about here the file is not valid ${encoding}. ${ADVICE}`
    throw new FileFault(message, { line, option: 'encoding' })
  }
  await assertReadsAsWestern(path)
  return WESTERN
}
