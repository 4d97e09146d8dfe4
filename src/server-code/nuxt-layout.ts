import { resolve } from 'node:path'
import { getLayerDirectories, runWithNuxtContext, useRuntimeConfig } from '@nuxt/kit'
import type { Nuxt, NuxtOptions } from '@nuxt/schema'
import type { ServerLayout } from './files.ts'

/**
 * Nuxt's kit applies environment variables as Nitro does, to the copy of the config that Nitro
 * gets.
 */
function readRuntimeConfig(options: NuxtOptions): object {
  const runtimeConfig = { ...options.runtimeConfig, ...options.nitro.runtimeConfig }
  const nuxt = { options: { ...options, nitro: { ...options.nitro, runtimeConfig } } }
  return runWithNuxtContext(nuxt as Nuxt, useRuntimeConfig)
}

function importDirsOf({ nitro, serverDir }: NuxtOptions): string[] {
  const dirs = nitro.imports ? (nitro.imports.dirs ?? []) : []
  return dirs.filter((dir) => typeof dir === 'string').map((dir) => resolve(serverDir, dir))
}

/** It needs only the app's config, so a command can call it without starting Nuxt. */
export function serverLayoutOf(options: NuxtOptions): ServerLayout {
  return {
    rootDir: options.rootDir,
    layers: getLayerDirectories({ options } as Nuxt).toReversed(),
    importDirs: importDirsOf(options),
    alias: options.alias,
    readRuntimeConfig: () => readRuntimeConfig(options),
  }
}
