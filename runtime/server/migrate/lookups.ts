/** Follows names that the model has already checked, so that a miss is a fault of ours. */
import { required } from '../../schema/assert.ts'
import { fieldOf } from '../../schema/model/draft.ts'
import type { Doctype, Field, Link, Model } from '../../schema/model/types.ts'

export function targetOf(link: Link, model: Model): Doctype {
  return required(model.find(link.target), 'The model has checked the target of every link')
}

export function fieldNamed(doctype: Doctype, fieldname: string): Field {
  return required(fieldOf(doctype, fieldname), 'The model has checked every field name')
}

export function columnNameOf(doctype: Doctype, fieldname: string): string {
  const { column } = fieldNamed(doctype, fieldname)
  return required(column, 'The model lets only fields with columns be keys, or be copied')
}

export function keyColumnNamesOf(doctype: Doctype): string[] {
  return doctype.primaryKey.map((fieldname) => columnNameOf(doctype, fieldname))
}
