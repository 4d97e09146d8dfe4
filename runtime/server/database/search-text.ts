import type { Field } from '../../schema/model/types.ts'

/** Letters that Unicode does not take apart into a base and an accent. */
const STROKED = ['ØøŁłĐđıς', 'oollddiσ'] as const
const LIGATURES = [
  ['ß', 'ss'],
  ['æ', 'ae'],
  ['œ', 'oe'],
] as const

/**
 * SQL for text as search compares it: without case or accents, unless the field says otherwise.
 * It needs no extension and is immutable. Search indexes are built on it, so a change rebuilds them.
 */
export function searchTextSql(
  text: string,
  field: Pick<Field, 'caseSensitive'>,
  isUtf8: boolean,
): string {
  if (field.caseSensitive) return text
  if (!isUtf8) return `lower(${text})`
  const plain = `translate(lower(regexp_replace(normalize(${text}, nfd), U&'[\\0300-\\036f]', '', 'g')), '${STROKED[0]}', '${STROKED[1]}')`
  return LIGATURES.reduce(
    (sql, [ligature, letters]) => `replace(${sql}, '${ligature}', '${letters}')`,
    plain,
  )
}

export const escapeLike = (text: string): string => text.replace(/[\\%_]/g, '\\$&')
