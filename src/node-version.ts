/**
 * The executables load this file first, so it must import nothing, and use no syntax that an old
 * Node lacks.
 */

const MIN_NODE_VERSION = '22.15'

export function assertNodeVersion(version: string = process.versions.node): void {
  if (version.localeCompare(MIN_NODE_VERSION, 'en', { numeric: true }) >= 0) return
  const message = `nuxt-stonecrop needs Node.js ${MIN_NODE_VERSION} or later, and this is ${version}. Install a current release from https://nodejs.org.`
  throw Object.assign(new Error(message), { name: 'SetupError', stack: message })
}
