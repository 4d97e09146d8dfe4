import './graphile-install.ts'

export { StonecropError } from '../schema/errors.ts'
export { useStonecropServer } from './app/server-api.ts'
export { makePgService } from './database/service.ts'
export { loadDoctypes } from './doctypes/load.ts'
export { registerDirective } from './graphql/execution/directives.ts'
export type { Limits } from './limits.ts'
export { createDebugPlugin } from './plugin/debug.ts'
export { createStonecropPlugin, type StonecropPluginOptions } from './plugin/plugin.ts'
export { createStonecropPreset } from './plugin/preset.ts'
export type { StonecropApi } from './registry/api.ts'
export type { CallerRequest, StonecropUser } from './registry/callers.ts'
export type { FetchHandler } from './registry/fetch-handlers.ts'
export type { DirectiveHandler, OperationContext, OperationHooks } from './registry/graphql.ts'
export type {
  ActionContext,
  ActionHandler,
  DoctypeHooks,
  HookContext,
} from './registry/handlers.ts'
export {
  defineGraphQLContext,
  definePgSettings,
  defineStonecropAbility,
  defineStonecropUser,
  registerFetchHandler,
  registerHandler,
  registerHooks,
  registerOperationHooks,
} from './registry/register.ts'
export { defineRemoteExecutorHooks, type RemoteExecutorHooks } from './stitching/types.ts'
export { registerBuiltinHandlers } from './write/actions/builtin-handlers.ts'
