import { required } from '../../runtime/schema/assert.ts'
import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { checkModel } from '../../runtime/schema/model/build.ts'
import { formatProblem, isError, type Problem } from '../../runtime/schema/model/problems.ts'
import type { Generated, Note } from './generated.ts'
import { unlink } from './unlink.ts'

const MAX_ROUNDS = 20
const MAX_ERRORS_SHOWN = 10
const DROPPABLE_FIELD_KEYS = [
  'default',
  'min',
  'max',
  'pattern',
  'series',
  'formula',
  'fetchFrom',
  'visibleWhen',
  'requiredWhen',
  'readOnlyWhen',
]
const DROPPABLE_DOCTYPE_KEYS = ['titleField', 'searchFields', 'defaultOrder', 'indexes']

/** Drops the setting that a problem is about. Returns a note, or undefined if it must stay. */
function dropSetting(
  doctype: DoctypeMeta,
  problem: Problem,
  all: readonly DoctypeMeta[],
): Note | undefined {
  const [topKey, entry, entryKey] = problem.path
  const doctypeKey = String(topKey)

  const field = doctypeKey === 'fields' ? doctype.fields[entry as number] : undefined
  if (field) {
    const subject = `${doctype.name}.${field.fieldname}`
    const fieldKey = String(entryKey)
    if (DROPPABLE_FIELD_KEYS.includes(fieldKey)) {
      Reflect.deleteProperty(field, fieldKey)
      return { subject, message: `Its "${fieldKey}" does not hold here, and is left out` }
    }
    if (field.fieldtype === 'Link') {
      unlink(field, all)
      return { subject, message: 'It cannot be a link, and is a plain field' }
    }
  }
  if (doctypeKey === 'links') {
    const links = required(doctype.links, 'A problem with a link lies in a doctype that has links')
    Reflect.deleteProperty(links, String(entry))
    const subject = `${doctype.name}.${entry}`
    return { subject, message: 'This link cannot be made, and is left out' }
  }
  if (DROPPABLE_DOCTYPE_KEYS.includes(doctypeKey)) {
    Reflect.deleteProperty(doctype, doctypeKey)
    const message = `Its "${doctypeKey}" does not hold here, and is left out`
    return { subject: doctype.name, message }
  }
  return undefined
}

/** Makes doctypes pass `stonecrop check` by dropping each setting that fails it, with a note. */
export function repair(generated: Generated): Generated {
  const { doctypes } = generated
  const notes = [...generated.notes]
  // One error can hide another, so the check is repeated until it finds none.
  for (let round = 1; ; round++) {
    const sources = doctypes.map((doctype, index) => ({
      file: `${doctype.name} (${index})`,
      data: JSON.parse(JSON.stringify(doctype)),
    }))
    const errors = checkModel(sources).problems.filter(isError)
    if (errors.length === 0)
      return { ...generated, notes, doctypes: sources.map(({ data }) => data) }

    // Several errors may be about one setting, which gets only one note.
    const newNotes = new Map<string, Note>()
    for (const error of errors) {
      const index = sources.findIndex(({ file }) => file === error.file)
      const doctype = required(
        doctypes[index],
        'A problem names one of the files that were checked',
      )
      const note = dropSetting(doctype, error, doctypes)
      if (note) newNotes.set(note.subject + note.message, note)
    }
    if (newNotes.size === 0 || round === MAX_ROUNDS) {
      const list = errors.slice(0, MAX_ERRORS_SHOWN).map(formatProblem).join('\n')
      throw new SetupError(
        `These doctypes would not be valid:\n${list}\nCorrect the overrides, or leave them out with --exclude.`,
      )
    }
    notes.push(...newNotes.values())
  }
}
