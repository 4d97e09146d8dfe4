/** What the desktop's command palette offers for the text that is typed in it. */
import type { Stonecrop } from '../../core/stonecrop.ts'
import type { DoctypeSummary } from '../../schema/api.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { UI } from '../context.ts'
import type { DesktopContext } from './context.ts'
import type { Command, DesktopMethods } from './types.ts'

interface RecordHit {
  doctype: string
  id: string
  title: string
}

const MAX_HITS = 8

function ignoreCaseAndAccents(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()
}

function contains(text: string, part: string): boolean {
  return ignoreCaseAndAccents(text).includes(ignoreCaseAndAccents(part))
}

/** Finds the open record's actions, lists and empty forms whose title has each word of the text. */
export function findCommands(
  { doctypes, openForms }: DesktopContext,
  methods: DesktopMethods,
  { t }: UI,
  text: string,
): Command[] {
  const recordCommands = openForms.at(-1)?.commands() ?? []
  const listCommands = doctypes.value.map(({ slug, label }) => ({
    title: label,
    description: t('goTo'),
    action: () => methods.navigateToDoctype(slug),
  }))
  const createCommands = doctypes.value
    .filter(({ can, singleton }) => can.includes('create') && !singleton)
    .map(({ slug, label }) => ({
      title: t('newRecord', { label }),
      description: t('action'),
      action: () => methods.createNewRecord(slug),
    }))

  const words = ignoreCaseAndAccents(text).split(/\s+/)
  const commands = [...recordCommands, ...listCommands, ...createCommands]
  return commands.filter(({ title }) => words.every((word) => contains(title, word)))
}

function searchStateTree(
  stonecrop: Stonecrop,
  doctypes: readonly DoctypeSummary[],
  text: string,
): RecordHit[] {
  const hits: RecordHit[] = []
  for (const { slug } of doctypes) {
    const records = stonecrop.getStore().get<Record<string, JsonObject>>([slug]) ?? {}
    const titleField = stonecrop.findMeta(slug)?.titleField ?? ''
    for (const [id, record] of Object.entries(records)) {
      const title = String(record[titleField] ?? id)
      if (contains(title, text)) hits.push({ doctype: slug, id, title })
    }
  }
  return hits.slice(0, MAX_HITS)
}

/**
 * Finds records of the doctypes in the menu. It asks the server, or looks through the state tree if
 * the data client cannot search.
 */
export async function findRecords(
  stonecrop: Stonecrop,
  { doctypes }: DesktopContext,
  methods: DesktopMethods,
  text: string,
): Promise<Command[]> {
  if (text.trim() === '') return []

  const serverHits = await stonecrop.getClient()?.search?.(text, { limit: MAX_HITS })
  const hits = serverHits ?? searchStateTree(stonecrop, doctypes.value, text)
  const metas = await Promise.all(hits.map((hit) => stonecrop.loadMeta(hit.doctype)))

  return hits.flatMap(({ id, title }, index) =>
    doctypes.value
      .filter(({ slug }) => slug === metas[index]?.slug)
      .map(({ slug, label }) => ({
        title,
        description: label,
        action: () => methods.openRecord(id, slug),
      })),
  )
}
