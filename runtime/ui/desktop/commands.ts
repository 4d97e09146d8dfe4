import type { Stonecrop } from '../../core/stonecrop.ts'
import type { UI } from '../context.ts'
import type { DesktopContext } from './context.ts'
import type { Command, DesktopMethods } from './types.ts'

const MOST_HITS = 8

const fold = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()

/** The open record's actions, then the doctypes and their empty forms. */
export function findCommands(
  { doctypes, forms }: DesktopContext,
  methods: DesktopMethods,
  { t }: UI,
  text: string,
): Command[] {
  const words = fold(text).split(/\s+/)
  return [
    ...(forms.at(-1)?.commands() ?? []),
    ...doctypes.value.map(({ slug, label }) => ({
      title: label,
      description: t('goTo'),
      action: () => methods.navigateToDoctype(slug),
    })),
    ...doctypes.value
      .filter(({ can, singleton }) => can.includes('create') && !singleton)
      .map(({ slug, label }) => ({
        title: t('newRecord', { label }),
        description: t('action'),
        action: () => methods.createNewRecord(slug),
      })),
  ].filter(({ title }) => words.every((word) => fold(title).includes(word)))
}

/** Asks the server; or with none that can search, looks through the state tree. */
export async function findRecords(
  stonecrop: Stonecrop,
  { doctypes }: DesktopContext,
  methods: DesktopMethods,
  text: string,
): Promise<Command[]> {
  const inTree = (): { doctype: string; id: string; title: string }[] =>
    doctypes.value.flatMap(({ slug }) =>
      Object.entries(
        stonecrop.getStore().get<Record<string, Record<string, unknown>>>([slug]) ?? {},
      )
        .map(([id, record]) => ({
          doctype: slug,
          id,
          title: String(record[stonecrop.findMeta(slug)?.titleField ?? ''] ?? id),
        }))
        .filter(({ title }) => fold(title).includes(fold(text))),
    )
  const hits =
    text.trim() === ''
      ? []
      : ((await stonecrop.getClient()?.search?.(text, { limit: MOST_HITS })) ??
        inTree().slice(0, MOST_HITS))
  const slugs = await Promise.all(
    hits.map(async (hit) => (await stonecrop.loadMeta(hit.doctype))?.slug),
  )
  return hits.flatMap(({ id, title }, index) =>
    doctypes.value
      .filter(({ slug }) => slug === slugs[index])
      .map(({ slug, label }) => ({
        title,
        description: label,
        action: () => methods.openRecord(id, slug),
      })),
  )
}
