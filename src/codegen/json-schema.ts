import { z } from 'zod'
import { DoctypeShape } from '../../runtime/schema/definitions/doctype.ts'

/** Generates the JSON Schema of a doctype file, which gives editors completion and checks. */
export function generateJsonSchema(): string {
  // A doctype may take its name from its file, list its fields under `schema`, or inherit them all.
  const file = DoctypeShape.extend({
    schema: DoctypeShape.shape.fields.describe('Another name for fields.'),
  }).partial({ name: true, fields: true, schema: true })
  const schema = z.toJSONSchema(file, {
    target: 'draft-7',
    reused: 'inline',
    unrepresentable: 'any',
  })
  const document = {
    ...schema,
    title: 'Stonecrop doctype',
    allowComments: true,
    allowTrailingCommas: true,
  }
  return `${JSON.stringify(document, null, 2)}\n`
}
