/** Part of the server only where DocBuilder or the DevTools tab is on. */
import { addRoutes } from '../../server/http/router.ts'
import { createBuilderRoutes } from '../../server/http/routes/builder.ts'
import type { CallerRequest } from '../../server/registry/callers.ts'
import type { NitroSettings } from './settings.ts'

export function addBuilderRoutes(
  { manifest, builder }: NitroSettings,
  isDeveloper: false | ((request: CallerRequest) => boolean),
): void {
  const sources = typeof manifest === 'string' ? [] : (manifest.sources ?? [])
  // In development the doctypes are files. In a build they are data, and can only be read.
  const source = isDeveloper && builder ? { ...builder, isDeveloper } : { sources }
  addRoutes(createBuilderRoutes(source))
}
