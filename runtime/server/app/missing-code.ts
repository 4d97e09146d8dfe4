import type { Doctype, Model } from '../../schema/model/types.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import { log } from '../log.ts'
import type { DoctypeHooks } from '../registry/handlers.ts'
import type { Registry } from '../registry/registry.ts'

const HOOK_NAMES: (keyof DoctypeHooks)[] = ['beforeWrite', 'afterWrite', 'afterCommit']

function reportUnknownHooks(doctype: string, hooks: DoctypeHooks): void {
  const unknownNames = Object.keys(hooks).filter(
    (name) => !HOOK_NAMES.some((known) => known === name),
  )
  for (const name of unknownNames) {
    log.warn(
      `There is no hook ${show(name)} for ${show(doctype)}.${offerChoices(name, HOOK_NAMES)}`,
    )
  }
}

function reportMissingHandlers({ file, workflow, links }: Doctype, registry: Registry): void {
  for (const [name, { handler }] of Object.entries(workflow?.actions ?? {})) {
    if (!handler || registry.actionHandlers.has(handler)) continue
    log.warn(
      `${file}: The action ${show(name)} names the handler ${show(handler)}, which is not registered. ` +
        'Call registerHandler() in a file of server/stonecrop/.',
    )
  }
  for (const { name, fetch } of links) {
    if (fetch?.method !== 'custom' || registry.fetchHandlers.has(fetch.handler)) continue
    log.warn(
      `${file}: The link ${show(name)} names the handler ${show(fetch.handler)}, which is not registered. ` +
        'Call registerFetchHandler().',
    )
  }
}

/**
 * Warns at start of names that lead nowhere, which would otherwise show only when somebody presses
 * the button.
 */
export function reportMissingCode(model: Model, registry: Registry): void {
  for (const doctype of model.doctypes) reportMissingHandlers(doctype, registry)
  for (const [name, registrations] of registry.doctypeHooks) {
    if (!model.find(name)) log.warn(`Hooks are registered for ${show(name)}, which is no doctype.`)
    for (const hooks of registrations) reportUnknownHooks(name, hooks)
  }
}
