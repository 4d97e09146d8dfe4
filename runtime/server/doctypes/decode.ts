import { SetupError } from '../../schema/errors.ts'

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32'

const UTF_32_UNIT_BYTES = 4
const LEADING_BYTE_ORDER_MARKS = /^\uFEFF+/
const REPLACEMENT_CHARACTER = '\uFFFD'

/**
 * Tells the encoding by the byte-order mark. Without one, the zero bytes tell it, because JSON and
 * the headers of a sheet start with an ASCII character.
 */
export function detectEncoding(bytes: Uint8Array): Encoding {
  const [first, second, third, fourth] = bytes
  const hasZeroPair = (first === 0 && second === 0) || (third === 0 && fourth === 0)
  if (bytes.length >= UTF_32_UNIT_BYTES && hasZeroPair) return 'utf-32'
  const hasBigEndianMark = first === 0xfe && second === 0xff
  if (hasBigEndianMark || first === 0) return 'utf-16be'
  const hasLittleEndianMark = first === 0xff && second === 0xfe
  if (hasLittleEndianMark || second === 0) return 'utf-16le'
  return 'utf-8'
}

/** `TextDecoder` does not know UTF-32. This throws a `RangeError` for bytes that are not valid. */
export function decodeUtf32(bytes: Uint8Array, isLittleEndian = bytes[0] !== 0): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  const characters: string[] = []
  for (let offset = 0; offset < bytes.length; offset += UTF_32_UNIT_BYTES) {
    characters.push(String.fromCodePoint(view.getUint32(offset, isLittleEndian)))
  }
  return characters.join('')
}

function firstLineOfInvalidUtf8(bytes: Uint8Array): number {
  const [validStart] = new TextDecoder().decode(bytes).split(REPLACEMENT_CHARACTER)
  return validStart!.split('\n').length
}

/**
 * Reads UTF-8, UTF-16 or UTF-32. A legacy code page is refused, since its letters could only be
 * guessed.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes)
  try {
    const text =
      encoding === 'utf-32'
        ? decodeUtf32(bytes)
        : new TextDecoder(encoding, { fatal: true }).decode(bytes)
    return text.replace(LEADING_BYTE_ORDER_MARKS, '')
  } catch (cause) {
    const where = encoding === 'utf-8' ? ` (see line ${firstLineOfInvalidUtf8(bytes)})` : ''
    const message = `The file is not valid ${encoding.toUpperCase()}${where}. Save it as UTF-8.`
    throw new SetupError(message, { cause })
  }
}
