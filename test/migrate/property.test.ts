import { Decimal } from 'decimal.js'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { createDatabase } from '../support/database.ts'
import { doctype, field, link } from '../support/doctypes.ts'
import { migrateTo } from '../support/migrations.ts'
import { runs } from '../support/property.ts'

/** Each type with the values that are stored in it, as Postgres reads them. */
const TYPES = [
  [{ fieldtype: 'Data' }, ['12', '0', '1.50', '007', 'text', '2024-03-01', 'true']],
  [{ fieldtype: 'Select', options: ['12', 'text'] }, ['12', 'text']],
  [{ fieldtype: 'Int' }, ['0', '1', '-12', '2147483647']],
  [{ fieldtype: 'Int', options: { big: true } }, ['1', '9007199254740993']],
  [{ fieldtype: 'Float' }, ['1', '0.25', '0.30000000000000004', '1e+30']],
  [{ fieldtype: 'Currency' }, ['1.00', '12.50', '0.05']],
  [{ fieldtype: 'Decimal', options: { precision: 4, scale: 1 } }, ['1.0', '999.9']],
  [{ fieldtype: 'Check' }, ['true', 'false']],
  [{ fieldtype: 'Date' }, ['2024-03-01']],
  [{ fieldtype: 'Datetime' }, ['2024-03-01T00:00:00Z', '2024-03-01T10:30:00.5Z']],
  [{ fieldtype: 'JSON' }, ['12', '"text"', '{"a": 1}']],
  [{ fieldtype: 'Int', multiple: true }, ['{1}', '{1,2}']],
  [{ fieldtype: 'Data', multiple: true }, ['{12}', '{a,b}']],
]
const NAMES = ['a', 'b', 'order', 'unitPrice', 'é'.repeat(40)]
const DOCTYPE_NAMES = ['Item', 'User', 'Товар', 'Table']

const pick = fc.nat(99)
const at = (list, index) => list[index % list.length]
const edit = fc.record({
  kind: fc.constantFrom(
    'add',
    'add',
    'retype',
    'retype',
    'rename',
    'rename',
    'renameBlind',
    'swap',
    'remove',
    'required',
    'unique',
    'index',
    'default',
    'column',
    'renameDoctype',
    'link',
    'formula',
  ),
  doctype: pick,
  field: pick,
  name: pick,
  type: pick,
})

/** A value with its spelling taken off, so that 1.50 equals 1.5 and true equals 1, but nothing that lost a digit is equal. */
function meaningOf(value) {
  if (Array.isArray(value))
    return value.length === 1 ? meaningOf(value[0]) : JSON.stringify(value.map(meaningOf))
  const text = (
    typeof value === 'object' && !JSON.isRawJSON(value)
      ? JSON.stringify(value)
      : (value.rawJSON ?? String(value))
  )
    .replace(/^true$/, '1')
    .replace(/^false$/, '0')
  if (/^[[{]/.test(text) && typeof value === 'string') return meaningOf(JSON.parse(text))
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e\+?\d+)?$/.test(text)
    ? new Decimal(text).toFixed()
    : text.replace(/\+00:00$/, 'Z').replace('T00:00:00Z', '')
}

/** Every stored value, by the row's own mark: `cells` in any column, and `byField` under the field that now names it. */
async function readAll(db) {
  const rows = new Map()
  for (const { entry } of await db.sql('select entry from stonecrop.managed_table')) {
    for (const text of await db.column(
      `select to_jsonb(t)::text from "${entry.name}" t, set_config('timezone', 'UTC', true)`,
    )) {
      const row = JSON.parse(text, (_key, value, { source }) =>
        typeof value === 'number' ? JSON.rawJSON(source) : value,
      )
      const filled = entry.columns.filter(({ name }) => row[name] !== null)
      rows.set(row.mark, {
        cells: filled.map(({ name }) => meaningOf(row[name])),
        byField: new Map(
          filled.map(({ name, field: fieldname }) => [fieldname, meaningOf(row[name])]),
        ),
      })
    }
  }
  return rows
}

/** Applies an edit to a copy, and says which fields take their values from which. */
function applyEdit(doctypes, { kind, ...picks }) {
  const next = structuredClone(doctypes)
  const target = at(next, picks.doctype)
  const editable = target.fields.filter(({ fieldname }) => fieldname !== 'mark')
  const chosen = editable.length > 0 ? at(editable, picks.field) : undefined
  const name = at(NAMES, picks.name)
  const isFree = !target.fields.some(({ fieldname }) => fieldname === name)
  const moves = new Map(editable.map(({ fieldname }) => [fieldname, fieldname]))
  const rename = (each, to, declared) => {
    if (declared) moves.set(each.fieldname, to)
    else moves.delete(each.fieldname)
    Object.assign(each, { renamedFrom: declared ? each.fieldname : undefined, fieldname: to })
  }

  if (kind === 'add' && isFree) target.fields.push({ fieldname: name, ...at(TYPES, picks.type)[0] })
  if (kind === 'link' && isFree) target.fields.push(link(name, at(next, picks.type).name))
  if (kind === 'formula' && isFree)
    target.fields.push(field(name, 'Int', { formula: 'length(mark)' }))
  if (
    kind === 'renameDoctype' &&
    !next.some((each) => each.name === at(DOCTYPE_NAMES, picks.name))
  ) {
    for (const each of next
      .flatMap(({ fields }) => fields)
      .filter(({ options }) => options === target.name))
      each.options = at(DOCTYPE_NAMES, picks.name)
    Object.assign(target, { renamedFrom: target.name, name: at(DOCTYPE_NAMES, picks.name) })
  }
  if (chosen) {
    const other = at(editable, picks.name)
    if (kind === 'retype')
      Object.assign(
        chosen,
        { options: undefined, multiple: undefined, default: undefined, formula: undefined },
        at(TYPES, picks.type)[0],
      )
    if (kind.startsWith('rename') && kind !== 'renameDoctype' && isFree)
      rename(chosen, name, kind === 'rename')
    if (kind === 'swap' && other !== chosen && !chosen.renamedFrom && !other.renamedFrom)
      [
        [chosen, other.fieldname],
        [other, chosen.fieldname],
      ].forEach(([each, to]) => rename(each, to, true))
    if (kind === 'remove') target.fields.splice(target.fields.indexOf(chosen), 1)
    if (['required', 'unique', 'index'].includes(kind)) chosen[kind] = !chosen[kind]
    if (kind === 'default' && chosen.fieldtype === 'Data' && !chosen.multiple)
      chosen.default = 'filled'
    if (kind === 'column') chosen.column = `col ${picks.field} ${picks.name}`
  }
  return { next, moves, markPrefix: String(next.indexOf(target)) }
}

/** Adds a row with a value for each field. One that a constraint refuses is no fault of the migration. */
async function addRows(db, doctypes, step) {
  for (const [index, { name, fields }] of doctypes.entries()) {
    const [{ entry }] = await db.sql(
      "select entry from stonecrop.managed_table where entry ->> 'doctype' = $1",
      [name],
    )
    const cells = fields.flatMap(({ fieldname, fieldtype, options, multiple }) => {
      const samples = TYPES.find(
        ([type]) =>
          JSON.stringify([type.fieldtype, type.options, type.multiple]) ===
          JSON.stringify([fieldtype, options, multiple]),
      )?.[1]
      const value = fieldname === 'mark' ? `${index}/${step}` : samples && at(samples, step)
      return value === undefined
        ? []
        : [[entry.columns.find((column) => column.field === fieldname).name, value]]
    })
    await db
      .sql(
        `insert into "${entry.name}" (${cells.map(([column]) => `"${column}"`)}) values (${cells.map((_, place) => `$${place + 1}`)})`,
        cells.map(([, value]) => value),
      )
      .catch((error) => expect(error.code).toMatch(/^23/))
  }
}

it('keeps every stored value through any sequence of edits, or refuses and changes nothing', async () => {
  await using db = await createDatabase()
  const outcomes = { applied: 0, refused: 0 }
  await fc.assert(
    fc.asyncProperty(
      fc.tuple(pick, pick, pick, pick),
      fc.array(edit, { minLength: 8, maxLength: 14 }),
      async (types, edits) => {
        await db.sql('drop schema if exists stonecrop, public cascade; create schema public')
        let doctypes = [0, 1].map((index) =>
          doctype(
            DOCTYPE_NAMES[index],
            [
              field('mark'),
              ...[0, 1].map((place) => ({
                fieldname: NAMES[place],
                ...at(TYPES, types[index * 2 + place])[0],
              })),
            ],
            { searchFields: [] },
          ),
        )
        await migrateTo(db, doctypes)

        for (const [step, each] of edits.entries()) {
          await addRows(db, doctypes, step)
          const [before, shape] = [await readAll(db), await db.shape()]
          const { next, moves, markPrefix } = applyEdit(doctypes, each)
          const refusal = await migrateTo(db, next).then(
            () => undefined,
            (error) => error,
          )
          const after = await readAll(db)
          outcomes[refusal ? 'refused' : 'applied']++

          if (refusal) {
            expect(refusal.message).toMatch(/^The migration was refused|^The doctypes have/)
            expect(refusal.message).not.toContain('PostgreSQL says')
            expect([after, await db.shape()]).toEqual([before, shape])
            continue
          }
          for (const [mark, { cells, byField }] of before) {
            const left = [...after.get(mark).cells]
            for (const cell of cells)
              expect(
                left.splice(left.indexOf(cell), left.includes(cell) ? 1 : 0),
                `${cell} of row ${mark}`,
              ).toEqual([cell])
            for (const [from, to] of mark.startsWith(markPrefix) ? moves : []) {
              if (byField.has(from))
                expect(after.get(mark).byField.get(to), `${from} → ${to} of row ${mark}`).toBe(
                  byField.get(from),
                )
            }
          }
          expect((await migrateTo(db, next)).statements).toEqual([])
          doctypes = next
        }
      },
    ),
    runs(25),
  )
  expect(outcomes.applied).toBeGreaterThan(100)
  expect(outcomes.refused).toBeGreaterThan(5)
})
