import { SetupError } from '../../schema/errors.ts'

/** JSON and headers start with an ASCII character, so without a byte-order mark the zero bytes tell the encoding. */
export function detectEncoding(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32' {
  const [first, second, third, fourth] = bytes
  if (bytes.length >= 4 && ((first === 0 && second === 0) || (third === 0 && fourth === 0)))
    return 'utf-32'
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be'
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8'
}

export function decodeUtf32(bytes: Uint8Array, isLittleEndian = bytes[0] !== 0): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, index) =>
    String.fromCodePoint(view.getUint32(index * 4, isLittleEndian)),
  ).join('')
}

/** Reads UTF-8, UTF-16 or UTF-32. A legacy code page is refused, since its letters can only be guessed. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes)
  try {
    const text =
      encoding === 'utf-32'
        ? decodeUtf32(bytes)
        : new TextDecoder(encoding, { fatal: true }).decode(bytes)
    return text.replace(/^\uFEFF+/, '')
  } catch (cause) {
    const line = new TextDecoder().decode(bytes).split('\uFFFD')[0]!.split('\n').length
    const where = encoding === 'utf-8' ? ` (see line ${line})` : ''
    throw new SetupError(
      `The file is not valid ${encoding.toUpperCase()}${where}. Save it as UTF-8.`,
      { cause },
    )
  }
}
