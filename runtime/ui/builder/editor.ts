import type { JSONPath } from 'jsonc-parser'
import { computed, type ComputedRef } from 'vue'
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

/** What the panels do to one doctype. */
export interface Editor {
  workspace: Workspace
  /** To read. */
  json: ComputedRef<JsonText>
  /** With what it inherits and implies. */
  resolved: ComputedRef<Doctype | undefined>
  mode: ComputedRef<FormMode>
  edit: (work: (json: JsonText) => unknown, step?: string) => void
  renameField: (index: number, name: string) => void
  renameLink: (from: string, to: string) => void
  renameDoctype: (name: string) => void
}

export function useEditor(entry: () => Entry): Editor {
  const workspace = useWorkspace()
  const resolvedOf = ({ file }: Entry): Doctype | undefined =>
    workspace.model.value?.doctypes.find((doctype) => doctype.file === file)
  const saved = (): JsonText => new JsonText(entry().saved || '{}')

  /** Other doctypes reach a field through their links, and heirs have it themselves. */
  function renameMember(from: string, to: string, own: (json: JsonText) => void): void {
    workspace.change((open) => {
      own(open(entry()))
      for (const other of workspace.entries.value.filter(({ data }) => data)) {
        const doctype = resolvedOf(other)
        if (
          other === entry() ||
          (doctype?.inherits &&
            workspace.model.value!.find(doctype.inherits)?.file === entry().file)
        )
          renamePath(open(other), from, to)
        for (const { name } of doctype?.links.filter(({ target }) => target === entry().slug) ??
          []) {
          renamePath(open(other), `${name}.${from}`, `${name}.${to}`)
          renameBacklink(open(other), name, from, to)
        }
      }
    })
  }

  return {
    workspace,
    json: computed(() => new JsonText(entry().text)),
    resolved: computed(() => resolvedOf(entry())),
    mode: computed(() => (entry().isWritable ? 'edit' : 'read')),
    edit: (work, step) =>
      workspace.change((open) => work(open(entry())), step && `${entry().file} ${step}`),
    renameLink: (from, to) => renameMember(from, to, (json) => json.renameKey(['links', from], to)),
    renameField(index, to) {
      const json = new JsonText(entry().text)
      const [path, { fieldname: from, column }]: [JSONPath, ReturnType<typeof fieldsIn>[number]] = [
        [fieldsKeyOf(json), index],
        fieldsIn(json)[index]!,
      ]
      const [before, after] = [from, to].map((name) =>
        fieldsIn(saved()).find(({ fieldname }) => fieldname === name),
      )
      const resolved = resolvedOf(entry())
      renameMember(from, to, (own) => {
        own.set([...path, 'fieldname'], to)
        // The column of a table that is not ours keeps its name.
        if (resolved?.managed === false)
          own.set(
            [...path, 'column'],
            column ?? resolved.fields.find(({ fieldname }) => fieldname === from)?.column,
          )
        else noteFormerName(own, path, [from, to], before, after)
      })
    },
    renameDoctype(to) {
      const [{ name: from, slug, data, saved: text }, before] = [
        entry(),
        saved().get<Entry['data']>([])!,
      ]
      const savedAs = (name: string): Entry['data'] =>
        text !== undefined && (before.name ?? from) === name ? before : undefined
      workspace.change((open) => {
        noteFormerName(open(entry()).set(['name'], to), [], [from, to], savedAs(from), savedAs(to))
        const isOld = (name: string): boolean =>
          [from, slug].some((old) => lookupKey(old) === lookupKey(name))
        for (const other of workspace.entries.value.filter((each) => each.data))
          renameTarget(open(other), isOld, data?.slug ? slug : toSlug(to))
      })
    },
  }
}
