import { onScopeDispose, shallowRef, watch, type ShallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import { messageOf } from '../../../schema/errors.ts'
import type { ImportOptions, ImportResult } from '../../../schema/transfer.ts'

export interface ImportProgress {
  dryRun: boolean
  /** How many rows the server has been through. */
  rows: number
}

export interface ImportState {
  file: ShallowRef<File | undefined>
  options: ShallowRef<ImportOptions>
  /** The result of the last run, which is a dry run until `save` is called. */
  result: ShallowRef<ImportResult | undefined>
  /** Why the last run gave no result. */
  failure: ShallowRef<string | undefined>
  /** Present while a run is under way. */
  progress: ShallowRef<ImportProgress | undefined>
  /** Imports the file for real. Resolves to whether its rows were saved. */
  save: () => Promise<boolean>
}

/**
 * Makes a dry run whenever the file or a setting changes. Unmounting aborts a run that is under
 * way, and the server then saves nothing.
 */
export function useImport(meta: ResolvedDoctypeMeta, timeZone: string): ImportState {
  const stonecrop = requireStonecrop()
  const file = shallowRef<File>()
  const options = shallowRef<ImportOptions>({})
  const result = shallowRef<ImportResult>()
  const failure = shallowRef<string>()
  const progress = shallowRef<ImportProgress>()
  let controller: AbortController | undefined

  function send(dryRun: boolean, signal: AbortSignal): Promise<ImportResult> {
    const chosenFile = required(file.value, 'A run starts only once a file is chosen')
    const request = stonecrop.getClient()?.importFile?.(meta, chosenFile, {
      ...options.value,
      timeZone,
      dryRun,
      signal,
      onProgress(rows) {
        progress.value = { dryRun, rows }
      },
    })
    return required(request, 'Import is offered only if the client has it')
  }

  async function run(dryRun: boolean): Promise<boolean> {
    controller?.abort()
    controller = new AbortController()
    const { signal } = controller
    failure.value = undefined
    progress.value = { dryRun, rows: 0 }

    const outcome = await send(dryRun, signal).catch(messageOf)
    if (signal.aborted) return false

    const hasFailed = typeof outcome === 'string'
    result.value = hasFailed ? undefined : outcome
    failure.value = hasFailed ? outcome : undefined
    progress.value = undefined
    // The rows may have been saved even if the connection broke, so lists reload in any case.
    if (!dryRun) stonecrop.revision.value++
    return result.value?.success ?? false
  }

  // A new file gets new options, which in turn start its dry run.
  watch(file, () => {
    options.value = {}
    result.value = undefined
  })
  watch(options, async () => {
    if (file.value) await run(true)
  })
  onScopeDispose(() => controller?.abort())

  return { file, options, result, failure, progress, save: () => run(false) }
}
