import type { Field } from '../../schema/model/types.ts'

/**
 * Letters that Unicode does not split into a base and an accent, and below them their plain forms.
 */
const SPECIAL_LETTERS = 'ØøŁłĐđıς'
const PLAIN_LETTERS = 'oollddiσ'
const LIGATURES = [
  ['ß', 'ss'],
  ['æ', 'ae'],
  ['œ', 'oe'],
] as const
const COMBINING_ACCENTS_SQL = "U&'[\\0300-\\036f]'"

/**
 * SQL for text as search compares it: without case or accents, unless the field says otherwise.
 * It needs no extension and is immutable. Search indexes are built on it, so any change to its text
 * makes every database rebuild them.
 */
export function searchTextSql(
  text: string,
  field: Pick<Field, 'caseSensitive'>,
  isUtf8: boolean,
): string {
  if (field.caseSensitive) return text
  if (!isUtf8) return `lower(${text})`
  const unaccented = `regexp_replace(normalize(${text}, nfd), ${COMBINING_ACCENTS_SQL}, '', 'g')`
  let sql = `translate(lower(${unaccented}), '${SPECIAL_LETTERS}', '${PLAIN_LETTERS}')`
  for (const [ligature, letters] of LIGATURES) sql = `replace(${sql}, '${ligature}', '${letters}')`
  return sql
}

export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&')
}
