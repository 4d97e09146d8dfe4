import { onScopeDispose, shallowRef, watch, type ShallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { messageOf } from '../../../schema/errors.ts'
import type { ImportOptions, ImportResult } from '../../../schema/transfer.ts'

export interface ImportState {
  file: ShallowRef<File | undefined>
  options: ShallowRef<ImportOptions>
  /** Of the last run, which is a dry one until `save`. */
  result: ShallowRef<ImportResult | undefined>
  failure: ShallowRef<string | undefined>
  running: ShallowRef<{ dryRun: boolean; rows: number } | undefined>
  save: () => Promise<boolean>
}

/** Tries the file whenever it or a setting changes. Leaving ends a run, and the server then saves nothing. */
export function useImport(meta: ResolvedDoctypeMeta, timeZone: string): ImportState {
  const stonecrop = requireStonecrop()
  const [file, options] = [shallowRef<File>(), shallowRef<ImportOptions>({})]
  const [result, failure, running] = [
    shallowRef<ImportResult>(),
    shallowRef<string>(),
    shallowRef<{ dryRun: boolean; rows: number }>(),
  ]
  let controller: AbortController | undefined

  async function run(dryRun: boolean): Promise<boolean> {
    controller?.abort()
    const { signal } = (controller = new AbortController())
    const onProgress = (rows: number): unknown => (running.value = { dryRun, rows })
    failure.value = undefined
    onProgress(0)
    const outcome = await stonecrop.getClient()!.importFile!(meta, file.value!, {
      ...options.value,
      timeZone,
      dryRun,
      signal,
      onProgress,
    }).catch(messageOf)
    if (signal.aborted) return false
    ;[result.value, failure.value, running.value] =
      typeof outcome === 'string'
        ? [undefined, outcome, undefined]
        : [outcome, undefined, undefined]
    // After a broken connection the rows may have been saved, so the list is loaded again in any case.
    if (!dryRun) stonecrop.revision.value++
    return result.value?.success ?? false
  }

  watch(file, () => ([options.value, result.value] = [{}, undefined]))
  watch(options, () => file.value && run(true))
  onScopeDispose(() => controller?.abort())
  return { file, options, result, failure, running, save: () => run(false) }
}
