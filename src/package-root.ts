import { resolve } from 'node:path'

/** The folder of our package.json, whether this file runs from the source or from dist/. */
export const PACKAGE_ROOT = resolve(import.meta.dirname, '..').replace(/[\\/]dist$/, '')
