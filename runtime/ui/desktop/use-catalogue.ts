import { computed, type ComputedRef } from 'vue'
import { useLoad, type Load } from '../../core/records/use-load.ts'
import type { Stonecrop } from '../../core/stonecrop.ts'
import type { CallerDescription, DoctypeSummary, ResolvedDoctypeMeta } from '../../schema/api.ts'

export interface Catalogue extends Omit<Load<unknown>, 'data'> {
  /** The doctypes for the menu. */
  doctypes: ComputedRef<DoctypeSummary[]>
  caller: ComputedRef<CallerDescription | undefined>
}

function summaryOf(meta: ResolvedDoctypeMeta): DoctypeSummary {
  const { slug, label, description, isChild, singleton, can, workflow } = meta
  return { slug, label, description, isChild, singleton, can, states: workflow?.states ?? [] }
}

async function loadSummaries(
  stonecrop: Stonecrop,
  slugs: readonly string[],
): Promise<DoctypeSummary[]> {
  const metas = await Promise.all(slugs.map((slug) => stonecrop.loadMeta(slug)))
  return metas.flatMap((meta) => (meta ? [summaryOf(meta)] : []))
}

async function loadMenuDoctypes(
  stonecrop: Stonecrop,
  slugs: readonly string[],
): Promise<DoctypeSummary[]> {
  if (slugs.length > 0) return loadSummaries(stonecrop, slugs)

  const client = stonecrop.getClient()
  const summaries = client?.getSummaries
    ? await client.getSummaries()
    : await loadSummaries(stonecrop, Object.keys(stonecrop.registry.registry))
  return summaries
    .filter((summary) => !summary.isChild)
    .sort((first, second) => first.label.localeCompare(second.label))
}

/**
 * Loads the caller, and the doctypes whose slugs are given. With no slugs, it loads every doctype
 * that the caller may read and that no other doctype owns.
 */
export function useCatalogue(stonecrop: Stonecrop, getSlugs: () => readonly string[]): Catalogue {
  const load = useLoad(
    stonecrop,
    () => `catalogue ${getSlugs().join()}`,
    async () => {
      const [doctypes, caller] = await Promise.all([
        loadMenuDoctypes(stonecrop, getSlugs()),
        stonecrop.getClient()?.getMe?.(),
      ])
      return { doctypes, caller: caller && { ...caller, rules: [] } }
    },
  )
  return {
    ...load,
    doctypes: computed(() => load.data.value?.doctypes ?? []),
    caller: computed(() => load.data.value?.caller),
  }
}
