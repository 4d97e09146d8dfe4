import { computed, type ComputedRef } from 'vue'
import { useLoad, type Load } from '../../core/records/use-load.ts'
import type { Stonecrop } from '../../core/stonecrop.ts'
import type { CallerDescription, DoctypeSummary } from '../../schema/api.ts'

export interface Catalogue extends Omit<Load<unknown>, 'data'> {
  /** Those for the menu. */
  doctypes: ComputedRef<DoctypeSummary[]>
  caller: ComputedRef<CallerDescription | undefined>
}

/** The caller, and the doctypes that are named; or with none named, all that the caller may read and no other owns. */
export function useCatalogue(stonecrop: Stonecrop, slugs: () => readonly string[]): Catalogue {
  async function summarize(): Promise<DoctypeSummary[]> {
    const client = stonecrop.getClient()
    if (slugs().length === 0 && client?.getSummaries) return client.getSummaries()
    const metas = await Promise.all(
      (slugs().length > 0 ? slugs() : Object.keys(stonecrop.registry.registry)).map((slug) =>
        stonecrop.loadMeta(slug),
      ),
    )
    return metas
      .flatMap((meta) => meta ?? [])
      .map(({ slug, label, description, isChild, singleton, can, workflow }) => ({
        slug,
        label,
        description,
        isChild,
        singleton,
        can,
        states: workflow?.states ?? [],
      }))
  }
  const loading = useLoad(
    stonecrop,
    () => `catalogue ${slugs().join()}`,
    async () => {
      const [summaries, caller] = await Promise.all([summarize(), stonecrop.getClient()?.getMe?.()])
      const doctypes =
        slugs().length > 0
          ? summaries
          : summaries
              .filter((summary) => !summary.isChild)
              .sort((first, second) => first.label.localeCompare(second.label))
      return { doctypes, caller: caller && { ...caller, rules: [] } }
    },
  )
  return {
    ...loading,
    doctypes: computed(() => loading.data.value?.doctypes ?? []),
    caller: computed(() => loading.data.value?.caller),
  }
}
