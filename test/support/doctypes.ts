import { buildModel } from '../../runtime/schema/model/build.ts'

export const field = (fieldname, fieldtype = 'Data', rest = {}) => ({
  fieldname,
  fieldtype,
  ...rest,
})
export const link = (fieldname, target, rest = {}) =>
  field(fieldname, 'Link', { options: target, ...rest })
export const table = (fieldname, target, rest = {}) =>
  field(fieldname, 'Doctype', { options: target, ...rest })
export const doctype = (name, fields, rest = {}) => ({ name, fields, ...rest })

export const sourcesOf = (doctypes) => doctypes.map((data) => ({ file: `${data.name}.json`, data }))
export const modelOf = (...doctypes) => buildModel(sourcesOf(doctypes))

/** The first example of the Stonecrop documentation, with `schema` for its fields. */
export const TASK = {
  name: 'task',
  label: 'Task',
  schema: [
    field('title', 'Data', { label: 'Title', required: true }),
    field('description', 'Text', { label: 'Description' }),
    field('completed', 'Check', { label: 'Completed' }),
  ],
}
