import { z } from 'zod'
import { DoctypeShape } from '../../runtime/schema/definitions/doctype.ts'

/** The JSON Schema of a doctype file, for editors. */
export function generateJsonSchema(): string {
  // A file may leave its name to the file's own, call its fields `schema`, or inherit them all.
  const file = DoctypeShape.extend({
    schema: DoctypeShape.shape.fields.describe('Another name for fields.'),
  }).partial({ name: true, fields: true, schema: true })
  const schema = z.toJSONSchema(file, {
    target: 'draft-7',
    reused: 'inline',
    unrepresentable: 'any',
  })
  return `${JSON.stringify({ ...schema, title: 'Stonecrop doctype', allowComments: true, allowTrailingCommas: true }, null, 2)}\n`
}
