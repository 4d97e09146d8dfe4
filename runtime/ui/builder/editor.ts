import type { JSONPath } from 'jsonc-parser'
import { computed, type ComputedRef } from 'vue'
import { required } from '../../schema/assert.ts'
import type { FieldMeta } from '../../schema/definitions/field.ts'
import { JsonText } from '../../schema/editing/json-text.ts'
import {
  fieldsIn,
  fieldsKeyOf,
  noteFormerName,
  renameBacklink,
  renamePath,
  renameTarget,
} from '../../schema/editing/rename.ts'
import type { Doctype } from '../../schema/model/types.ts'
import { lookupKey, toSlug } from '../../schema/naming.ts'
import type { FormMode } from '../types.ts'
import { useWorkspace, type Entry, type Workspace } from './workspace.ts'

/** How DocBuilder's panels read and change one doctype. */
export interface Editor {
  workspace: Workspace
  /** The file with its edits. It is only for reading: changes go through `edit`. */
  json: ComputedRef<JsonText>
  /** The doctype in the model, with what it inherits and implies. */
  resolved: ComputedRef<Doctype | undefined>
  mode: ComputedRef<FormMode>
  /**
   * Changes the file, as one step of undo.
   *
   * @param undoGroup consecutive edits of the same group are undone together
   */
  edit: (work: (json: JsonText) => unknown, undoGroup?: string) => void
  /** The renames also mend every reference to the old name, in all files. */
  renameField: (index: number, name: string) => void
  renameLink: (from: string, to: string) => void
  renameDoctype: (name: string) => void
}

function savedJsonOf(entry: Entry): JsonText {
  return new JsonText(entry.saved || '{}')
}

function savedFieldOf(entry: Entry, name: string): FieldMeta | undefined {
  return fieldsIn(savedJsonOf(entry)).find(({ fieldname }) => fieldname === name)
}

/** Returns the doctype as it is on the disk, but only if it has the given name there. */
function savedDoctypeOf(entry: Entry, name: string): Entry['data'] {
  if (entry.saved === undefined) return undefined
  const saved = required(savedJsonOf(entry).get<Entry['data']>([]), 'A saved file holds JSON')
  return (saved.name ?? entry.name) === name ? saved : undefined
}

export function useEditor(getEntry: () => Entry): Editor {
  const workspace = useWorkspace()

  function resolve({ file }: Entry): Doctype | undefined {
    return workspace.model.value?.doctypes.find((doctype) => doctype.file === file)
  }

  function parsedEntries(): Entry[] {
    return workspace.entries.value.filter(({ data }) => data)
  }

  function inheritsFrom(heir: Entry, parent: Entry): boolean {
    const parentName = resolve(heir)?.inherits
    if (!parentName) return false
    return workspace.model.value?.find(parentName)?.file === parent.file
  }

  function edit(work: (json: JsonText) => unknown, undoGroup?: string): void {
    const entry = getEntry()
    workspace.change((open) => work(open(entry)), undoGroup && `${entry.file} ${undoGroup}`)
  }

  /**
   * Renames a field or a link wherever it is named. The doctype and its heirs name it directly, and
   * other doctypes reach it through their links.
   */
  function renameMember(
    from: string,
    to: string,
    renameDefinition: (json: JsonText) => void,
  ): void {
    const entry = getEntry()
    workspace.change((open) => {
      renameDefinition(open(entry))
      for (const other of parsedEntries()) {
        if (other === entry || inheritsFrom(other, entry)) renamePath(open(other), from, to)

        const linksHere = resolve(other)?.links.filter(({ target }) => target === entry.slug) ?? []
        for (const { name } of linksHere) {
          renamePath(open(other), `${name}.${from}`, `${name}.${to}`)
          renameBacklink(open(other), name, from, to)
        }
      }
    })
  }

  function renameLink(from: string, to: string): void {
    renameMember(from, to, (json) => json.renameKey(['links', from], to))
  }

  function renameField(index: number, to: string): void {
    const entry = getEntry()
    const doctype = resolve(entry)
    const current = new JsonText(entry.text)
    const path: JSONPath = [fieldsKeyOf(current), index]
    const field = required(fieldsIn(current)[index], 'The renamed field is one of those listed')
    const from = field.fieldname

    renameMember(from, to, (json) => {
      json.set([...path, 'fieldname'], to)
      if (doctype?.managed === false) {
        // We do not migrate this table, so the column keeps its name and the field must state it.
        const resolvedField = doctype.fields.find(({ fieldname }) => fieldname === from)
        json.set([...path, 'column'], field.column ?? resolvedField?.column)
      } else {
        noteFormerName(json, path, [from, to], savedFieldOf(entry, from), savedFieldOf(entry, to))
      }
    })
  }

  function renameDoctype(to: string): void {
    const entry = getEntry()
    const from = entry.name
    // A slug that the file states stays as it is. Any other follows the name.
    const newSlug = entry.data?.slug ? entry.slug : toSlug(to)
    const isOldName = (name: string): boolean =>
      [from, entry.slug].some((old) => lookupKey(old) === lookupKey(name))

    workspace.change((open) => {
      const json = open(entry)
      json.set(['name'], to)
      noteFormerName(json, [], [from, to], savedDoctypeOf(entry, from), savedDoctypeOf(entry, to))
      for (const other of parsedEntries()) renameTarget(open(other), isOldName, newSlug)
    })
  }

  return {
    workspace,
    json: computed(() => new JsonText(getEntry().text)),
    resolved: computed(() => resolve(getEntry())),
    mode: computed(() => (getEntry().isWritable ? 'edit' : 'read')),
    edit,
    renameField,
    renameLink,
    renameDoctype,
  }
}
