import type { BuilderServer } from '../../../ui/builder/workspace.ts'
import { useAccountRoutes } from '../account/routes.ts'

/** The server's routes through which DocBuilder reads and saves doctype files. */
export function useBuilderServer(): BuilderServer {
  const { get, post } = useAccountRoutes()
  return {
    read: () => get('builder'),
    plan: (edits) => post('builder/plan', { edits }),
    save: (edits) => post('builder/save', { edits }),
  }
}
