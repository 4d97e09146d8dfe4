import './graphile-install.ts'

export { StonecropError } from '../schema/errors.ts'
export { defineStonecropAbility } from './access/casl.ts'
export { definePgSettings } from './access/pg-settings.ts'
export type { StonecropUser } from './access/user.ts'
export type { StonecropApi } from './api.ts'
export { makePgService } from './database/service.ts'
export { loadDoctypes } from './doctypes/load.ts'
export { defineGraphQLContext } from './graphql/context.ts'
export { createDebugPlugin } from './graphql/debug.ts'
export { registerDirective, type DirectiveHandler } from './graphql/directives.ts'
export {
  registerOperationHooks,
  type OperationContext,
  type OperationHooks,
} from './graphql/operation-hooks.ts'
export { createStonecropPlugin, type StonecropPluginOptions } from './graphql/plugin.ts'
export { createStonecropPreset } from './graphql/preset.ts'
export { defineStonecropUser, type CallerRequest } from './identity/callers.ts'
export type { Limits } from './limits.ts'
export { registerFetchHandler, type FetchHandler } from './read/fetch-handlers.ts'
export { defineRemoteExecutorHooks, type RemoteExecutorHooks } from './stitching/types.ts'
export { registerBuiltinHandlers } from './write/builtin-handlers.ts'
export {
  registerHandler,
  registerHooks,
  type ActionContext,
  type ActionHandler,
  type DoctypeHooks,
  type HookContext,
} from './write/handlers.ts'
