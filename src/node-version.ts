/** The executables load this file first, so it must import nothing, and use no syntax that an old Node lacks. */

const OLDEST_NODE = '22.15'

export function checkNodeVersion(version: string = process.versions.node): void {
  if (version.localeCompare(OLDEST_NODE, 'en', { numeric: true }) >= 0) return
  const message = `nuxt-stonecrop needs Node.js ${OLDEST_NODE} or later, and this is ${version}. Install a current release from https://nodejs.org.`
  throw Object.assign(new Error(message), { name: 'SetupError', stack: message })
}
