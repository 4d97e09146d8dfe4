import { createReadStream } from 'node:fs'
import { show } from '../../../schema/wording.ts'
import { decodeUtf32, detectEncoding } from '../../doctypes/decode.ts'
import { FileFault } from '../source.ts'

const WESTERN = 'windows-1252'
const ADVICE = 'Name its encoding, such as windows-1250 or shift_jis, or save it as UTF-8.'

/** What another code page looks like when it is read as the Western one: rare signs, a sign inside a word, a capital inside one, or a run of accents. */
const IMPLAUSIBLE =
  /[\u0080-\u009F¤¦¨¬¯¶¸ƒ†‡ˆ‰˜ÐÞðþ]|\p{L}[¢£¥§©±¹¼-¿¡×÷‚„•‹›]\p{L}|\p{L}{2}[¹³¼-¿¡]|\p{Ll}[À-ÝŒŠŽŸ]|[À-ÿ]{4}/u

/** Chunks of a multiple of four bytes, which UTF-32 needs. */
async function* decodeChunks(path: string, encoding: string): AsyncGenerator<string> {
  const decoder = encoding === 'utf-32' ? undefined : new TextDecoder(encoding, { fatal: true })
  let isLittleEndian: boolean | undefined
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>)
    yield (
      decoder?.decode(chunk, { stream: true }) ??
      decodeUtf32(chunk, (isLittleEndian ??= chunk[0] !== 0))
    )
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

/** The first place at which a file cannot be read in an encoding, or holds something unwanted. */
async function findFault(
  path: string,
  encoding: string,
  unwanted: RegExp,
): Promise<{ line: number; text?: string } | undefined> {
  let line = 1
  const advance = (text: string): void => {
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) line++
  }
  try {
    for await (const text of decodeChunks(path, encoding)) {
      const at = text.search(unwanted)
      advance(at < 0 ? text : text.slice(0, at))
      if (at >= 0)
        return {
          line,
          text: text
            .slice(Math.max(0, at - 10), at + 10)
            .replace(/^[^]*\n(?=[^]{10})|\n[^]*$/g, ''),
        }
    }
    return undefined
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) return { line }
    throw error
  }
}

function checkLabel(label: string): string {
  try {
    return /^utf-?32/i.test(label)
      ? 'utf-32'
      : new TextDecoder(label.replace(/^cp-?(?=\d)/i, 'windows-')).encoding
  } catch {
    throw new FileFault(
      `There is no encoding ${show(label)}. Use a name such as utf-8, windows-1252, macintosh or shift_jis.`,
      { option: 'encoding' },
    )
  }
}

/** Reads the whole file to be sure. What is not Unicode is taken for the Western code page, if it reads like Western text. */
export async function findEncoding(
  path: string,
  start: Uint8Array,
  given: string | undefined,
): Promise<string> {
  const encoding = given ? checkLabel(given) : detectEncoding(start)
  const fault = await findFault(path, encoding, /\0/)
  if (!fault) return encoding
  const isBinary =
    fault.text !== undefined ||
    (!given && encoding === 'utf-8' && (await findFault(path, WESTERN, /\0/)))
  if (isBinary)
    throw new FileFault('This is not a text file. Import CSV, XLSX or JSON.', { line: fault.line })
  const hasMark = start[0] === 0xef && start[1] === 0xbb
  if (given || hasMark || encoding !== 'utf-8')
    throw new FileFault(`From about here the file is not valid ${encoding}. ${ADVICE}`, {
      line: fault.line,
      option: 'encoding',
    })
  // UTF-8 among the rest, read as the Western page, is a lead byte and a sign.
  const doubt = await findFault(
    path,
    WESTERN,
    new RegExp(`[ÂÃ][\u00A0-\u00BF]|${IMPLAUSIBLE.source}`, 'u'),
  )
  if (doubt)
    throw new FileFault(
      `The file is not UTF-8, and as Western European text it would read ${show(doubt.text)}. ${ADVICE}`,
      { line: doubt.line, option: 'encoding' },
    )
  return WESTERN
}
