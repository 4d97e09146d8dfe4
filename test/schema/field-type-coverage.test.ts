import { globSync, readFileSync } from 'node:fs'
import { sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describe, expect, it } from 'vitest'
import { FIELD_TYPE_NAMES, FIELD_TYPES } from '../../runtime/schema/field-types/index.ts'
import { SAMPLES } from '../support/samples.ts'

const ROOT = fileURLToPath(new URL('../../', import.meta.url))
const read = (path: string) => readFileSync(ROOT + path, 'utf8')

/** The model resolves these, so any code may know them by name. They have no values to sample. */
const STRUCTURAL_TYPES = ['Link', 'Doctype', 'Display']
const VALUE_TYPES = FIELD_TYPE_NAMES.filter((name) => !STRUCTURAL_TYPES.includes(name))

describe.each(FIELD_TYPE_NAMES)('the field type %s', (name) => {
  // A form shows child rows with ATable, and needs no editor for them.
  it.skipIf(name === 'Doctype')('has an editor for its component', () => {
    const { component } = FIELD_TYPES[name]
    expect(read('runtime/ui/form/editors.ts')).toMatch(new RegExp(`^  ${component}:`, 'm'))
  })

  it('has a row in the table of docs/doctypes.md', () => {
    const row = new RegExp(String.raw`^\| (?:\w+, )*${name}(?:, \w+)* \|`, 'm')
    expect(read('docs/doctypes.md').replaceAll('`', '')).toMatch(row)
  })

  it.skipIf(STRUCTURAL_TYPES.includes(name))('has a sample for the round-trip tests', () => {
    expect(SAMPLES.map((sample) => sample.fieldtype)).toContain(name)
  })
})

it('lets only one field type claim a type of column', () => {
  const claimed = Object.values(FIELD_TYPES).flatMap((type) => type.nativeColumns ?? [])
  expect(claimed).toEqual([...new Set(claimed)])
})

describe('the names of field types', () => {
  /** The files and folders that may compare or list names, each with its reason. */
  const ALLOWED = {
    'runtime/schema/field-types/index.ts': 'It is the table of types.',
    'runtime/core/meta.ts': 'Every page loads it, and must not load the entries with it.',
    'runtime/ui/form/inputs/ADate.vue': 'Its `fieldtype` prop takes three of the names.',
    'runtime/ui/form/inputs/ANumericInput.vue': 'Its `fieldtype` prop takes six of the names.',
    'runtime/server/graphql/shortcut/arguments.ts': 'Int and JSON are also scalars of GraphQL.',
    'src/codegen/graphql-types.ts': 'Date, Time and Datetime are also scalars of GraphQL.',
    'src/generate/': 'These converters map foreign types to ours.',
  }

  const name = `(?:${VALUE_TYPES.join('|')})`
  const COMPARES_OR_LISTS = new RegExp(
    [
      String.raw`(?:[=!]==|case)\s+'${name}'`,
      String.raw`'${name}'\s+[=!]==`,
      String.raw`\[\s*(?:'\w+',\s*)*'${name}'`,
      String.raw`\b${name}: [^\n]*,\s+${name}: `,
      String.raw`FIELD_TYPES\.${name}\b`,
    ].join('|'),
  )

  it.each([
    "field.fieldtype === 'Check'",
    "'Check' !== fieldtype",
    "case 'Date':",
    "['Link', 'Select'].includes(fieldtype)",
    '{\n  Date: 130,\n  Time: 110,\n}',
    'type === FIELD_TYPES.Decimal',
  ])('are found in %j', (source) => {
    expect(source).toMatch(COMPARES_OR_LISTS)
  })

  it('may be used to create a field', () => {
    expect("{ fieldname: 'total', fieldtype: 'Currency' }").not.toMatch(COMPARES_OR_LISTS)
  })

  it('are compared and listed only in the allowed files', () => {
    const paths = globSync('{runtime,src}/**/*.{ts,vue}', { cwd: ROOT })
    expect(paths.length).toBeGreaterThan(0)

    const findings = paths
      .map((path) => path.replaceAll(sep, '/'))
      .filter((path) => !Object.keys(ALLOWED).some((allowed) => path.startsWith(allowed)))
      .flatMap((path) => {
        const match = COMPARES_OR_LISTS.exec(read(path))
        return match ? [`${path}: ${match[0]}`] : []
      })
    const advice = 'Ask the entry of the type: see field-types/field-type.ts and traits.ts'
    expect(findings, advice).toEqual([])
  })
})
