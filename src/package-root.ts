import { resolve } from 'node:path'

/** In a checkout and in the package alike. */
export const PACKAGE_ROOT = resolve(import.meta.dirname, '..').replace(/[\\/]dist$/, '')
