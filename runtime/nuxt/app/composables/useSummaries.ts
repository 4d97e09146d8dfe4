import { useAsyncData } from '#app'
import type { Ref } from 'vue'
import { usePageData, type Failure, type Summary } from '../page-data.ts'

/** The doctypes that have a place in the navigation, loaded once for all pages. */
export async function useSummaries(): Promise<Readonly<Ref<{ value?: Summary[], failure?: Failure } | undefined>>> {
  const { attempt, loadSummaries } = usePageData()
  const { data } = await useAsyncData('stonecrop:summaries', () => attempt(loadSummaries), { getCachedData: (key, nuxtApp) => nuxtApp.payload.data[key] })
  return data
}
