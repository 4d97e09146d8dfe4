export { registerAction, type ActionContext, type ClientAction } from './actions.ts'
export { Doctype, type AvailableTransition, type DoctypeConfig } from './doctype.ts'
export { createHST, HST } from './hst.ts'
export type { Operation, OperationLog } from './operation-log.ts'
export {
  getStonecrop,
  StonecropPlugin as default,
  StonecropPlugin,
  type StonecropPluginOptions,
} from './plugin.ts'
export type { Conflict } from './records/draft.ts'
export { useStonecropList, type ListOptions, type ListState } from './records/use-list.ts'
export { useStonecropRecord, type RecordState } from './records/use-record.ts'
export { Registry, type RouteContext } from './registry.ts'
export { Stonecrop } from './stonecrop.ts'
export type { TransitionResult } from './transitions.ts'
export { useStonecrop, type UseStonecropOptions } from './use-stonecrop.ts'
