/* eslint-disable */
declare module 'released:app-auto-imports' {
  export { Doctype as Doctype } from 'released:private/runtime/core/doctype'
  export { configureStonecrop as configureStonecrop } from 'released:private/runtime/ui/config'
  export { registerAction as registerAction } from 'released:private/runtime/core/actions'
  export { useStonecrop as useStonecrop } from 'released:private/runtime/core/use-stonecrop'
  export { useStonecropList as useStonecropList } from 'released:private/runtime/core/records/use-list'
  export { useStonecropRecord as useStonecropRecord } from 'released:private/runtime/core/records/use-record'
  export { useStonecropRegistry as useStonecropRegistry } from 'released:private/runtime/nuxt/app/composables/useStonecropRegistry'
  export { useStonecropSetup as useStonecropSetup } from 'released:private/runtime/nuxt/app/composables/useStonecropSetup'
  export { useStonecropUser as useStonecropUser } from 'released:private/runtime/nuxt/app/composables/useStonecropUser'
  export { useAsyncGraphQLQuery as useAsyncGraphQLQuery } from 'released:private/runtime/nuxt/app/graphql/useAsyncGraphQLQuery'
  export { useGraphQLCache as useGraphQLCache } from 'released:private/runtime/nuxt/app/graphql/useGraphQLCache'
  export { useGraphQLMutation as useGraphQLMutation } from 'released:private/runtime/nuxt/app/graphql/useGraphQLMutation'
  export { useGraphQLQuery as useGraphQLQuery } from 'released:private/runtime/nuxt/app/graphql/useGraphQLQuery'
  export { useGraphQLSubscription as useGraphQLSubscription } from 'released:private/runtime/nuxt/app/graphql/useGraphQLSubscription'
}

declare module 'released:nuxt-stonecrop' {
  import type { NuxtModule } from '@nuxt/schema'
  import { type ModuleOptions } from 'released:private/src/nuxt/options'
  export type {
    ModuleOptions,
    ParsedDoctype,
    RouteStrategyFn,
  } from 'released:private/src/nuxt/options'
  const stonecrop: NuxtModule<ModuleOptions>
  export default stonecrop
}

declare module 'released:nuxt-stonecrop/client' {
  export type {
    ActionResult,
    ChangeEvent,
    DataClient,
    ExportOptions,
    GetRecordOptions,
    GetRecordsOptions,
    RecordPage,
  } from 'released:private/runtime/schema/api'
  export { StonecropError } from 'released:private/runtime/schema/errors'
  export type {
    ImportOptions,
    ImportProblem,
    ImportResult,
  } from 'released:private/runtime/schema/transfer'
  export type { SubscriptionListener } from 'released:private/runtime/client/events'
  export {
    StonecropClient,
    type StonecropClientOptions,
  } from 'released:private/runtime/client/stonecrop-client'
  export type { RequestOptions } from 'released:private/runtime/client/transport'
}

declare module 'released:nuxt-stonecrop/core' {
  export {
    registerAction,
    type ActionContext,
    type ClientAction,
  } from 'released:private/runtime/core/actions'
  export {
    Doctype,
    type AvailableTransition,
    type DoctypeConfig,
  } from 'released:private/runtime/core/doctype'
  export { createHST, HST } from 'released:private/runtime/core/hst'
  export type { Operation, OperationLog } from 'released:private/runtime/core/operation-log'
  export {
    getStonecrop,
    StonecropPlugin as default,
    StonecropPlugin,
    type StonecropPluginOptions,
  } from 'released:private/runtime/core/plugin'
  export type { Conflict } from 'released:private/runtime/core/records/draft'
  export {
    useStonecropList,
    type ListOptions,
    type ListState,
  } from 'released:private/runtime/core/records/use-list'
  export {
    useStonecropRecord,
    type RecordState,
  } from 'released:private/runtime/core/records/use-record'
  export { Registry, type RouteContext } from 'released:private/runtime/core/registry'
  export { Stonecrop } from 'released:private/runtime/core/stonecrop'
  export type { TransitionResult } from 'released:private/runtime/core/transitions'
  export {
    useStonecrop,
    type UseStonecropOptions,
  } from 'released:private/runtime/core/use-stonecrop'
}

declare module 'released:nuxt-stonecrop/generate' {
  import type { DoctypeMeta } from 'released:private/runtime/schema/definitions/doctype'
  import { type ConversionOptions } from 'released:private/src/generate/tables/convert'
  export type { ConversionOptions }
  export { generateSdk, type SdkOptions } from 'released:private/src/codegen/sdk/generate'
  export function convertSchema(ddl: string, options?: ConversionOptions): DoctypeMeta[]
}

declare module 'released:nuxt-stonecrop/schema' {
  export type {
    ActionResult,
    Attachment,
    DataClient,
    DoctypeRef,
    Filter,
    GetRecordOptions,
    GetRecordsOptions,
    HistoryEntry,
    RecordPage,
    ResolvedDoctypeMeta,
    SearchHit,
  } from 'released:private/runtime/schema/api'
  export { DoctypeMeta, LinkDeclaration } from 'released:private/runtime/schema/definitions/doctype'
  export { FieldMeta, StonecropFieldType } from 'released:private/runtime/schema/definitions/field'
  export {
    parseDoctype,
    parseField,
    validateDoctype,
    validateField,
    type ValidationError,
    type ValidationResult,
  } from 'released:private/runtime/schema/definitions/validate'
  export {
    ActionDefinition,
    WorkflowMeta,
  } from 'released:private/runtime/schema/definitions/workflow'
  export {
    StonecropError,
    type ErrorCode,
    type FieldErrors,
  } from 'released:private/runtime/schema/errors'
  export { getDefaultComponent, TYPE_MAP } from 'released:private/runtime/schema/field-types/index'
  export {
    camelToLabel,
    camelToSnake,
    snakeToCamel,
    snakeToLabel,
    toPascalCase,
    toSlug,
  } from 'released:private/runtime/schema/naming'
  export type {
    GraphQLExecutionResult,
    GraphQLOperations,
    NormalizedError,
    OperationName,
    ResultOf,
    VariablesOf,
  } from 'released:private/runtime/schema/operations'
  export type {
    DoctypeName,
    DoctypeRecord,
    DoctypeRecords,
    RecordIdentity,
    StonecropRecord,
  } from 'released:private/runtime/schema/record'
}

declare module 'released:nuxt-stonecrop/sdk' {
  export {
    ApiKeyAuth,
    BearerAuth,
    BearerAuth as CognitoBearerAuth,
    SigV4Auth,
    type AuthProvider,
    type Credentials,
    type FetchFn,
  } from 'released:private/runtime/client/auth'
  export {
    collect,
    paginate,
    paginatePages,
    type PaginateOptions,
  } from 'released:private/runtime/client/paginate'
}

declare module 'released:nuxt-stonecrop/server' {
  export { StonecropError } from 'released:private/runtime/schema/errors'
  export { defineStonecropAbility } from 'released:private/runtime/server/access/casl'
  export { definePgSettings } from 'released:private/runtime/server/access/pg-settings'
  export type { StonecropUser } from 'released:private/runtime/server/access/user'
  export type { StonecropApi } from 'released:private/runtime/server/api'
  export { makePgService } from 'released:private/runtime/server/database/service'
  export { loadDoctypes } from 'released:private/runtime/server/doctypes/load'
  export { defineGraphQLContext } from 'released:private/runtime/server/graphql/context'
  export { createDebugPlugin } from 'released:private/runtime/server/graphql/debug'
  export {
    registerDirective,
    type DirectiveHandler,
  } from 'released:private/runtime/server/graphql/directives'
  export {
    registerOperationHooks,
    type OperationContext,
    type OperationHooks,
  } from 'released:private/runtime/server/graphql/operation-hooks'
  export {
    createStonecropPlugin,
    type StonecropPluginOptions,
  } from 'released:private/runtime/server/graphql/plugin'
  export { createStonecropPreset } from 'released:private/runtime/server/graphql/preset'
  export {
    defineStonecropUser,
    type CallerRequest,
  } from 'released:private/runtime/server/identity/callers'
  export type { Limits } from 'released:private/runtime/server/limits'
  export {
    registerFetchHandler,
    type FetchHandler,
  } from 'released:private/runtime/server/read/fetch-handlers'
  export {
    defineRemoteExecutorHooks,
    type RemoteExecutorHooks,
  } from 'released:private/runtime/server/stitching/types'
  export { registerBuiltinHandlers } from 'released:private/runtime/server/write/builtin-handlers'
  export {
    registerHandler,
    registerHooks,
    type ActionContext,
    type ActionHandler,
    type DoctypeHooks,
    type HookContext,
  } from 'released:private/runtime/server/write/handlers'
}

declare module 'released:nuxt-stonecrop/ui' {
  export { configureStonecrop, type StonecropConfig } from 'released:private/runtime/ui/config'
  export * from 'released:private/runtime/ui/components'
  export type {
    ActionElements,
    ActionEventPayload,
    ButtonElement,
    Command,
    DesktopEvents,
    DesktopMethods,
    DropdownElement,
    ElementAction,
    HeaderProps,
    ListPageProps,
    NavigationTarget,
    RecordOpenEventPayload,
    RecordPageProps,
    RouteAdapter,
    Sheet,
    SidebarProps,
  } from 'released:private/runtime/ui/desktop/types'
  export { install } from 'released:private/runtime/ui/install'
  export type {
    ButtonProps,
    MenuProps,
    NoticeProps,
    TabsProps,
  } from 'released:private/runtime/ui/parts/types'
  export { STRINGS, type Strings } from 'released:private/runtime/ui/strings'
  export type {
    ColumnView,
    RowEdit,
    TableProps,
    TableSort,
  } from 'released:private/runtime/ui/table/types'
  export type {
    AFormLinkNavigator,
    AFormLinkValue,
    FieldComponentProps,
    FormField,
    FormMode,
  } from 'released:private/runtime/ui/types'
}

declare module 'released:private/runtime/client/auth' {
  export type FetchFn = (input: string | URL | Request, init?: RequestInit) => Promise<Response>
  export interface AuthProvider {
    wrap: (fetch: FetchFn) => FetchFn
  }
  type Source<Value> = Value | (() => Value | Promise<Value>)
  export class ApiKeyAuth implements AuthProvider {
    readonly wrap: AuthProvider['wrap']
    constructor({ apiKey, headerName }: { apiKey: Source<string>; headerName?: string })
  }
  export class BearerAuth implements AuthProvider {
    readonly wrap: AuthProvider['wrap']
    constructor({ token }: { token: Source<string> })
  }
  export interface Credentials {
    accessKeyId: string
    secretAccessKey: string
    sessionToken?: string
  }
  export class SigV4Auth implements AuthProvider {
    readonly wrap: AuthProvider['wrap']
    constructor({
      credentials,
      region,
      service,
    }: {
      credentials: Source<Credentials>
      region: string
      service?: string
    })
  }
}

declare module 'released:private/runtime/client/events' {
  import type { StonecropError } from 'released:private/runtime/schema/errors'
  export interface SubscriptionListener<Data> {
    next: (data: Data) => void
    error?: (error: StonecropError) => void
    complete?: () => void
    open?: (isAfterBreak: boolean) => void
  }
}

declare module 'released:private/runtime/client/paginate' {
  export interface PaginateOptions {
    pageSize?: number
    maxPages?: number
    connectionPath?: readonly string[]
  }
  type Operation<Variables, Result> = (variables: Variables) => Promise<Result>
  export function paginatePages<Variables, Result>(
    operation: Operation<Variables, Result>,
    variables: NoInfer<Variables>,
    { pageSize, maxPages, connectionPath }?: PaginateOptions,
  ): AsyncGenerator<Result>
  export function paginate<Variables, Result = unknown, Node = unknown>(
    operation: Operation<Variables, Result>,
    variables: NoInfer<Variables>,
    options?: PaginateOptions,
  ): AsyncGenerator<Node[]>
  export function collect<Variables, Result = unknown, Node = unknown>(
    operation: Operation<Variables, Result>,
    variables: NoInfer<Variables>,
    options?: PaginateOptions,
  ): Promise<Node[]>
}

declare module 'released:private/runtime/client/stonecrop-client' {
  import type {
    ActionResult,
    AggregateOptions,
    Attachment,
    CallerDescription,
    ChangeEvent,
    DataClient,
    DoctypeRef,
    DoctypeSummary,
    ExportOptions,
    GetRecordOptions,
    GetRecordsOptions,
    HistoryEntry,
    ImportProgress,
    RecordPage,
    ResolvedDoctypeMeta,
    SearchHit,
  } from 'released:private/runtime/schema/api'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import { type DoctypeName, type DoctypeRecord } from 'released:private/runtime/schema/record'
  import type { ImportOptions, ImportResult } from 'released:private/runtime/schema/transfer'
  import type { SubscriptionListener } from 'released:private/runtime/client/events'
  import {
    type RequestOptions,
    type TransportOptions,
  } from 'released:private/runtime/client/transport'
  export interface StonecropClientOptions extends TransportOptions {
    registry?: ReadonlyMap<string, object>
  }
  type Id = string | number
  type ActionOptions = RequestOptions & {
    requestId?: string
  }
  export class StonecropClient implements DataClient {
    constructor(options: StonecropClientOptions)
    query<Data = unknown>(
      query: string,
      variables?: JsonObject,
      options?: RequestOptions,
    ): Promise<Data>
    mutate<Data = unknown>(
      mutation: string,
      variables?: JsonObject,
      options?: RequestOptions,
    ): Promise<Data>
    subscribe<Data = unknown>(
      subscription: string,
      variables: JsonObject | undefined,
      listener: SubscriptionListener<Data>,
    ): () => void
    watchChanges(doctype: DoctypeName, hear: (event: ChangeEvent) => void): () => void
    getMeta(
      {
        doctype,
      }: {
        doctype: string
      },
      options?: RequestOptions,
    ): Promise<ResolvedDoctypeMeta | null>
    getAllMeta(options?: RequestOptions): Promise<ResolvedDoctypeMeta[]>
    getSummaries(options?: RequestOptions): Promise<DoctypeSummary[]>
    clearMetaCache(): void
    getMe(options?: RequestOptions): Promise<CallerDescription>
    getRecord<Name extends DoctypeName>(
      doctype: DoctypeRef<Name>,
      id: Id,
      options?: GetRecordOptions<DoctypeRecord<Name>> & RequestOptions,
    ): Promise<DoctypeRecord<Name> | null>
    getRecords<Name extends DoctypeName>(
      doctype: DoctypeRef<Name>,
      options?: GetRecordsOptions<DoctypeRecord<Name>> & RequestOptions,
    ): Promise<DoctypeRecord<Name>[]>
    getPage<Name extends DoctypeName>(
      doctype: DoctypeRef<Name>,
      options?: GetRecordsOptions<DoctypeRecord<Name>> & RequestOptions,
    ): Promise<RecordPage<DoctypeRecord<Name>>>
    count<Name extends DoctypeName>(
      doctype: DoctypeRef<Name>,
      options?: Pick<GetRecordsOptions<DoctypeRecord<Name>>, 'filters' | 'search'> & RequestOptions,
    ): Promise<number>
    aggregate<Name extends DoctypeName>(
      doctype: DoctypeRef<Name>,
      options: AggregateOptions<DoctypeRecord<Name>> & RequestOptions,
    ): Promise<JsonObject[]>
    search(
      text: string,
      options?: {
        doctypes?: readonly DoctypeName[]
        limit?: number
      } & RequestOptions,
    ): Promise<SearchHit[]>
    getHistory(
      doctype: DoctypeRef<DoctypeName>,
      id: Id,
      options?: {
        limit?: number
        offset?: number
      } & RequestOptions,
    ): Promise<HistoryEntry[]>
    getActions(
      doctype: DoctypeRef<DoctypeName>,
      id: Id,
      options?: RequestOptions,
    ): Promise<string[] | null>
    runAction(
      doctype: DoctypeRef<DoctypeName>,
      action: string,
      args?: unknown,
      options?: ActionOptions,
    ): Promise<ActionResult>
    runBulkAction(
      doctype: DoctypeRef<DoctypeName>,
      action: string,
      items: readonly unknown[],
      options?: ActionOptions,
    ): Promise<ActionResult<unknown[]>>
    uploadFile(
      file: Blob & {
        name: string
      },
      options?: RequestOptions,
    ): Promise<Attachment>
    importFile(
      doctype: DoctypeRef<DoctypeName>,
      file: Blob,
      {
        signal,
        timeoutMs,
        onProgress,
        ...options
      }?: ImportOptions & ImportProgress & RequestOptions,
    ): Promise<ImportResult>
    exportRecords<Name extends DoctypeName>(
      doctype: DoctypeRef<Name>,
      { signal, timeoutMs, ...options }?: ExportOptions<DoctypeRecord<Name>> & RequestOptions,
    ): Promise<Response>
  }
}

declare module 'released:private/runtime/client/transport' {
  import type { AuthProvider } from 'released:private/runtime/client/auth'
  type HeaderValues = Record<string, string | undefined>
  export interface TransportOptions {
    endpoint: string
    routesUrl?: string
    headers?:
      | HeaderValues
      | {
          readonly value: HeaderValues
        }
      | (() => HeaderValues | Promise<HeaderValues>)
    timeoutMs?: number
    fetch?: (url: string, init: RequestInit) => Promise<Response>
    auth?: AuthProvider
  }
  export interface RequestOptions {
    signal?: AbortSignal
    timeoutMs?: number
  }
}

declare module 'released:private/runtime/core/actions' {
  import type { HST } from 'released:private/runtime/core/hst'
  export interface ActionContext {
    doctype: string
    recordId: string
    record: HST
    store: HST
    path: string
    fieldname?: string
    beforeValue?: unknown
    afterValue?: unknown
    transition?: string
    currentState?: string
    targetState?: string
    fsmContext?: Record<string, unknown>
  }
  export type ClientAction = (context: ActionContext) => unknown
  export function registerAction(name: string, action: ClientAction): void
}

declare module 'released:private/runtime/core/doctype' {
  import type { LinkDeclaration } from 'released:private/runtime/schema/definitions/doctype'
  import type { FieldMeta } from 'released:private/runtime/schema/definitions/field'
  import type { Workflow } from 'released:private/runtime/schema/model/types'
  import type { ClientAction } from 'released:private/runtime/core/actions'
  type ActionList = readonly (string | ClientAction)[]
  export interface DoctypeConfig {
    name?: string
    slug?: string
    label?: string
    fields?: readonly object[]
    schema?: readonly object[]
    links?: Readonly<Record<string, object>>
    workflow?: object | null
    actions?: Readonly<Record<string, ActionList>> | ReadonlyMap<string, ActionList> | null
  }
  export interface AvailableTransition {
    name: string
    label: string
    targetState: string
    confirm?: boolean | string
  }
  export class Doctype {
    readonly name: string
    readonly slug: string
    readonly label: string
    readonly schema: FieldMeta[]
    readonly links: Record<string, LinkDeclaration>
    readonly workflow: object | undefined
    readonly actions: ReadonlyMap<string, ActionList>
    readonly config: DoctypeConfig
    private constructor()
    static fromObject(config: DoctypeConfig | Doctype): Doctype
    get doctype(): string
    getSchemaArray(): FieldMeta[]
    getWorkflow(): Workflow | undefined
    getAvailableTransitions(state?: string | undefined): AvailableTransition[]
  }
}

declare module 'released:private/runtime/core/hst' {
  import { type HSTPath } from 'released:private/runtime/core/paths'
  import type {
    TransitionOptions,
    TransitionResult,
  } from 'released:private/runtime/core/transitions'
  import { Tree, type TreeChange } from 'released:private/runtime/core/tree'
  export interface TreeHooks {
    onChange?: (change: TreeChange) => void
    transition?: (
      keys: readonly string[],
      name: string,
      options: TransitionOptions,
    ) => Promise<TransitionResult>
  }
  export class HST {
    constructor(tree: Tree, hooks?: TreeHooks, keys?: readonly string[])
    get<Value = unknown>(path?: HSTPath): Value | undefined
    has(path: HSTPath): boolean
    set(path: HSTPath, value: unknown): void
    delete(path: HSTPath): void
    getNode(path: HSTPath): HST
    getPath(): string
    getDepth(): number
    getBreadcrumbs(): string[]
    getRoot(): HST
    getParent(): HST | null
    getAncestor(): HST | null
    getChildren(): HST[]
    getSiblings(): HST[]
    triggerTransition(name: string, options?: TransitionOptions): Promise<TransitionResult>
  }
  export function createHST(state: object): HST
}

declare module 'released:private/runtime/core/operation-log' {
  import { type ComputedRef, type ShallowRef } from 'vue'
  import { type HSTPath } from 'released:private/runtime/core/paths'
  import type { Tree, TreeChange } from 'released:private/runtime/core/tree'
  export interface Operation {
    readonly id: number
    readonly type: 'set' | 'batch' | 'transition' | 'action'
    readonly path: string
    readonly description?: string
    readonly changes: readonly TreeChange[]
    readonly timestamp: number
    readonly reversible: boolean
    readonly isUndone: boolean
    readonly error?: string
  }
  export interface OperationLogOptions {
    maxOperations?: number
    typingMs?: number
  }
  export class OperationLog {
    readonly operations: ShallowRef<readonly Operation[]>
    readonly canUndo: ComputedRef<boolean>
    readonly canRedo: ComputedRef<boolean>
    readonly currentIndex: ComputedRef<number>
    constructor(tree: Tree)
    configure(options: OperationLogOptions): void
    record(change: TreeChange, cause?: Operation): Operation
    logAction(
      description: string,
      path?: HSTPath,
      details?: Pick<Operation, 'error'> & {
        type?: 'action' | 'transition'
      },
    ): void
    seal(scope: HSTPath): void
    batch<Result>(work: () => Result, description?: string): Result
    startBatch(): void
    commitBatch(description?: string): void
    cancelBatch(): void
    nextUndo(scope?: HSTPath): Operation | undefined
    nextRedo(scope?: HSTPath): Operation | undefined
    undo(scope?: HSTPath): boolean
    redo(scope?: HSTPath): boolean
    goTo(index: number): void
    getOperationsFor(scope: HSTPath): Operation[]
    clear(): void
  }
}

declare module 'released:private/runtime/core/paths' {
  export type HSTPath = string | readonly (string | number)[]
}

declare module 'released:private/runtime/core/plugin' {
  import { type Component, type Plugin } from 'vue'
  import type { DataClient } from 'released:private/runtime/schema/api'
  import { Registry, type GetMeta, type RouterLike } from 'released:private/runtime/core/registry'
  import { Stonecrop, type StonecropOptions } from 'released:private/runtime/core/stonecrop'
  export interface StonecropPluginOptions extends StonecropOptions {
    registry?: Registry
    router?: RouterLike
    getMeta?: GetMeta
    client?: DataClient
    components?: Record<string, Component>
    autoInitializeRouter?: boolean
    onRouterInitialized?: (registry: Registry, stonecrop: Stonecrop) => unknown
  }
  export function getStonecrop(): Stonecrop | undefined
  export const StonecropPlugin: Plugin<[StonecropPluginOptions?]>
}

declare module 'released:private/runtime/core/records/draft' {
  import { type JsonObject } from 'released:private/runtime/schema/json'
  import type { Field } from 'released:private/runtime/schema/model/types'
  export interface Conflict {
    path: string
    field: Field
    mine: JsonObject
    theirs: JsonObject
  }
}

declare module 'released:private/runtime/core/records/offers' {
  import type { Action } from 'released:private/runtime/schema/model/types'
  export interface Offers {
    actions: (Action & {
      name: string
    })[]
    canSave: boolean
    canDelete: boolean
  }
}

declare module 'released:private/runtime/core/records/use-list' {
  import { type ComputedRef, type MaybeRefOrGetter, type Ref } from 'vue'
  import type {
    ActionResult,
    GetRecordsOptions,
    ResolvedDoctypeMeta,
  } from 'released:private/runtime/schema/api'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type {
    DoctypeName,
    DoctypeRecord,
    RecordInput,
  } from 'released:private/runtime/schema/record'
  import { type Awaitable, type Load } from 'released:private/runtime/core/records/use-load'
  export interface ListOptions<Row = JsonObject> extends Pick<
    GetRecordsOptions<Row>,
    'filters' | 'search' | 'orderBy' | 'fields' | 'includeNested'
  > {
    pageSize?: number
    page?: number
    live?: boolean
  }
  export interface ListState<Row = JsonObject> extends Omit<Load<unknown>, 'data'> {
    meta: ComputedRef<ResolvedDoctypeMeta | undefined>
    records: ComputedRef<Row[]>
    page: Ref<number>
    hasMore: ComputedRef<boolean>
    count: ComputedRef<number | undefined>
    selected: Ref<string[]>
    runBulkAction: (action: string, ids?: readonly string[]) => Promise<ActionResult>
    update: (
      edits: readonly {
        id: string
        data: RecordInput<Row>
      }[],
    ) => Promise<ActionResult>
  }
  export function useStonecropList<Name extends DoctypeName>(
    doctype: MaybeRefOrGetter<Name>,
    written?: MaybeRefOrGetter<ListOptions<DoctypeRecord<Name>>>,
  ): Awaitable<ListState<DoctypeRecord<Name>>>
}

declare module 'released:private/runtime/core/records/use-load' {
  import { type ComputedRef, type Ref } from 'vue'
  import { StonecropError } from 'released:private/runtime/schema/errors'
  export interface Load<Value> {
    data: ComputedRef<Value | undefined>
    error: ComputedRef<StonecropError | undefined>
    isLoading: Readonly<Ref<boolean>>
    refresh: () => Promise<void>
  }
  export type Awaitable<State> = State & PromiseLike<State>
}

declare module 'released:private/runtime/core/records/use-record' {
  import { type ComputedRef, type MaybeRefOrGetter, type Ref, type WritableComputedRef } from 'vue'
  import type { ActionResult, ResolvedDoctypeMeta } from 'released:private/runtime/schema/api'
  import { type FieldErrors } from 'released:private/runtime/schema/errors'
  import { type JsonObject } from 'released:private/runtime/schema/json'
  import {
    type DoctypeName,
    type DoctypeRecord,
    type FieldName,
  } from 'released:private/runtime/schema/record'
  import { type Offers } from 'released:private/runtime/core/records/offers'
  import { type Conflict } from 'released:private/runtime/core/records/draft'
  import { type Awaitable, type Load } from 'released:private/runtime/core/records/use-load'
  export interface RecordState<Row = JsonObject> extends Omit<Load<unknown>, 'data'> {
    meta: ComputedRef<ResolvedDoctypeMeta | undefined>
    id: ComputedRef<string | undefined>
    stored: ComputedRef<Row | undefined>
    record: WritableComputedRef<Readonly<Partial<Row>>>
    set: <Name extends FieldName<Row>>(path: Name | `${Name}.${string}`, value: unknown) => void
    changedFields: ComputedRef<FieldName<Row>[]>
    isDirty: ComputedRef<boolean>
    errors: ComputedRef<FieldErrors>
    conflicts: Readonly<Ref<readonly Conflict[]>>
    resolveConflict: (path: string, keep: 'mine' | 'theirs') => void
    actions: ComputedRef<Offers['actions']>
    canSave: ComputedRef<boolean>
    canDelete: ComputedRef<boolean>
    isBusy: Readonly<Ref<boolean>>
    save: () => Promise<ActionResult>
    run: (action: string) => Promise<ActionResult>
    discard: () => void
  }
  export function useStonecropRecord<Name extends DoctypeName>(
    doctype: MaybeRefOrGetter<Name>,
    recordId?: MaybeRefOrGetter<string | number | undefined>,
    options?: {
      values?: Partial<DoctypeRecord<Name>>
      live?: boolean
    },
  ): Awaitable<RecordState<DoctypeRecord<Name>>>
}

declare module 'released:private/runtime/core/registry' {
  import type { Component } from 'vue'
  import type { FieldMeta } from 'released:private/runtime/schema/definitions/field'
  import { Doctype, type DoctypeConfig } from 'released:private/runtime/core/doctype'
  export interface RouteContext {
    path: string
    segments: string[]
  }
  type MaybeDoctype = Doctype | DoctypeConfig | null | undefined
  export type GetMeta = (context: RouteContext) => MaybeDoctype | Promise<MaybeDoctype>
  export interface RouterLike {
    currentRoute: {
      readonly value: {
        path: string
        query: Readonly<Record<string, unknown>>
      }
    }
    push(to: string): unknown
    replace(to: string): unknown
    resolve(to: string): {
      href: string
    }
    addRoute(route: {
      name: string
      path: string
      component: Component
      meta: Record<string, unknown>
    }): unknown
    beforeEach(
      guard: (
        to: {
          path: string
        },
        from: {
          path: string
        },
      ) => boolean | Promise<boolean>,
    ): () => void
  }
  export type ResolvedField = Pick<FieldMeta, 'fieldname'> &
    Partial<FieldMeta> & {
      doctype?: string
      schema?: ResolvedField[]
    }
  export class Registry {
    readonly registry: Record<string, Doctype>
    router: RouterLike | undefined
    getMeta: GetMeta | undefined
    constructor(router?: RouterLike, getMeta?: GetMeta)
    addDoctype(
      doctype: Doctype,
      {
        component,
      }?: {
        component?: Component
      },
    ): void
    getDoctype(nameOrSlug: string): Doctype | undefined
    loadDoctype(nameOrSlug: string): Promise<Doctype | undefined>
    resolveSchema(doctype: Doctype, above?: readonly Doctype[]): ResolvedField[]
  }
}

declare module 'released:private/runtime/core/stonecrop' {
  import type {
    ActionResult,
    DataClient,
    DoctypeRef,
    ResolvedDoctypeMeta,
  } from 'released:private/runtime/schema/api'
  import { type JsonObject } from 'released:private/runtime/schema/json'
  import { Doctype } from 'released:private/runtime/core/doctype'
  import type { HST } from 'released:private/runtime/core/hst'
  import { OperationLog, type Operation } from 'released:private/runtime/core/operation-log'
  import type { Registry } from 'released:private/runtime/core/registry'
  export interface StonecropState {
    tree: JsonObject
    metas: Record<string, ResolvedDoctypeMeta>
    loads: JsonObject
  }
  export interface StonecropOptions {
    fetchRecord?: (doctype: Doctype, id: string) => Promise<object | null>
    fetchRecords?: (doctype: Doctype) => Promise<object[]>
  }
  export class Stonecrop {
    readonly registry: Registry
    readonly operationLog: OperationLog
    readonly state: StonecropState
    readonly options: StonecropOptions
    readonly revision: import('vue').ShallowRef<number, number>
    readonly openEditors: import('vue').ShallowRef<number, number>
    constructor(registry: Registry, options?: StonecropOptions, state?: StonecropState)
    getStore(): HST
    storeWithin(step: Operation | undefined): HST
    whenSettled(): Promise<void>
    setClient(client: DataClient): void
    getClient(): DataClient | undefined
    addRecord(doctype: DoctypeRef, id: string, record: object): void
    removeRecord(doctype: DoctypeRef, id: string): void
    getRecordById(doctype: DoctypeRef, id: string): HST | undefined
    getRecordState(doctype: DoctypeRef, id: string): string | undefined
    getRecord(ref: DoctypeRef, id: string): Promise<JsonObject | null>
    getRecords(ref: DoctypeRef): Promise<JsonObject[]>
    dispatchAction(
      ref: DoctypeRef,
      action: string,
      args?: unknown,
      options?: {
        requestId?: string
      },
    ): Promise<ActionResult>
    findMeta(nameOrSlug: string): ResolvedDoctypeMeta | undefined
    loadMeta(nameOrSlug: string, seen?: Set<string>): Promise<ResolvedDoctypeMeta | undefined>
    slugOf(doctype: DoctypeRef): string
  }
}

declare module 'released:private/runtime/core/transitions' {
  export interface TransitionOptions {
    fsmContext?: Record<string, unknown>
  }
  export interface TransitionResult {
    success: boolean
    state: string | undefined
    error: string | null
  }
}

declare module 'released:private/runtime/core/tree' {
  export interface TreeChange {
    keys: readonly string[]
    before: unknown
    after: unknown
  }
  export class Tree {
    constructor(state: object)
    read(keys: readonly string[]): unknown
    holds(keys: readonly string[], value: unknown): boolean
    write(keys: readonly string[], value: unknown): TreeChange | undefined
  }
}

declare module 'released:private/runtime/core/use-stonecrop' {
  import { type ComputedRef, type Ref, type ShallowRef, type WritableComputedRef } from 'vue'
  import { type JsonObject } from 'released:private/runtime/schema/json'
  import { Doctype, type DoctypeConfig } from 'released:private/runtime/core/doctype'
  import type { OperationLog } from 'released:private/runtime/core/operation-log'
  import type { Stonecrop } from 'released:private/runtime/core/stonecrop'
  export interface UseStonecropOptions {
    doctype: Doctype | DoctypeConfig | string
    recordId?: string
  }
  export interface HSTChange {
    fieldname: string
    value: unknown
    path?: string
  }
  export interface StonecropBase {
    stonecrop: ShallowRef<Stonecrop>
    operationLog: OperationLog
  }
  export interface StonecropRecordState extends StonecropBase {
    formData: WritableComputedRef<JsonObject>
    resolvedDoctype: ShallowRef<Doctype | undefined>
    isLoading: ComputedRef<boolean>
    error: Ref<Error | null>
    provideHSTPath: (fieldname: string, recordId?: string) => string
    handleHSTChange: (change: HSTChange) => void
  }
  export function useStonecrop(): StonecropBase
  export function useStonecrop(options: UseStonecropOptions): StonecropRecordState
}

declare module 'released:private/runtime/nuxt/app/composables/useStonecropRegistry' {
  import type { Registry } from 'released:private/runtime/core/registry'
  import type { Stonecrop } from 'released:private/runtime/core/stonecrop'
  import { type StonecropSetup } from 'released:private/runtime/nuxt/app/composables/useStonecropSetup'
  export interface StonecropRegistry extends Pick<StonecropSetup, 'getClient' | 'dispatchAction'> {
    registry: Registry
    stonecrop: Stonecrop
    setMeta: StonecropSetup['registerMeta']
    setClient: StonecropSetup['registerClient']
  }
  export function useStonecropRegistry(): StonecropRegistry
}

declare module 'released:private/runtime/nuxt/app/composables/useStonecropSetup' {
  import type { Doctype } from 'released:private/runtime/core/doctype'
  import type { GetMeta, Registry } from 'released:private/runtime/core/registry'
  import type { Stonecrop } from 'released:private/runtime/core/stonecrop'
  import type { DataClient } from 'released:private/runtime/schema/api'
  export interface StonecropSetup {
    registry: Registry | undefined
    stonecrop: Stonecrop | undefined
    isReady: boolean
    registerClient: (client: DataClient) => void
    getClient: () => DataClient | undefined
    registerMeta: (getMeta: GetMeta) => void
    registerDoctype: (doctype: Doctype) => void
    dispatchAction: Stonecrop['dispatchAction']
  }
  export function useStonecropSetup(): StonecropSetup
}

declare module 'released:private/runtime/nuxt/app/composables/useStonecropUser' {
  import { type MongoAbility } from '@casl/ability'
  import { type ComputedRef } from 'vue'
  import { type Awaitable } from 'released:private/runtime/core/records/use-load'
  import type { CallerDescription } from 'released:private/runtime/schema/api'
  export interface StonecropUserState {
    user: ComputedRef<Omit<CallerDescription, 'rules'> | undefined>
    ability: ComputedRef<MongoAbility>
    refresh: () => Promise<void>
    signOut: () => Promise<void>
  }
  export function useStonecropUser(): Awaitable<StonecropUserState>
}

declare module 'released:private/runtime/nuxt/app/graphql/query-cache' {
  import { type StoredOptions } from 'released:private/runtime/nuxt/app/graphql/stored-results'
  export interface CacheOptions {
    policy?: 'no-cache' | 'cache-first' | 'network-first' | 'swr'
    ttl?: number
  }
  export type CacheSettings = CacheOptions & StoredOptions
}

declare module 'released:private/runtime/nuxt/app/graphql/stored-results' {
  export interface StoredOptions {
    keyPrefix?: string
    keyVersion?: string
  }
}

declare module 'released:private/runtime/nuxt/app/graphql/useAsyncGraphQLQuery' {
  import { type ComputedRef, type MaybeRefOrGetter, type Ref } from 'vue'
  import { type Awaitable } from 'released:private/runtime/core/records/use-load'
  import type {
    NormalizedError,
    OperationName,
    ResultOf,
    VariablesArgument,
    VariablesOf,
  } from 'released:private/runtime/schema/operations'
  import { type CacheOptions } from 'released:private/runtime/nuxt/app/graphql/query-cache'
  export interface AsyncQueryOptions<Result, Data> {
    cache?: CacheOptions
    transform?: (result: Result) => Data
    lazy?: boolean
  }
  export interface AsyncQuery<Data> {
    data: ComputedRef<Data | undefined>
    error: ComputedRef<NormalizedError | null>
    pending: Readonly<Ref<boolean>>
    refresh: () => Promise<void>
  }
  export function useAsyncGraphQLQuery<Name extends OperationName<'query'>, Data = ResultOf<Name>>(
    name: Name,
    ...rest: VariablesArgument<
      Name,
      MaybeRefOrGetter<VariablesOf<Name>>,
      [options?: AsyncQueryOptions<ResultOf<Name>, Data>]
    >
  ): Awaitable<AsyncQuery<Data>>
}

declare module 'released:private/runtime/nuxt/app/graphql/useGraphQLCache' {
  import type {
    OperationName,
    ResultOf,
    VariablesOf,
  } from 'released:private/runtime/schema/operations'
  type Update<Data> = Data | ((current: Data | undefined) => Data)
  export interface GraphQLCache {
    read: <Name extends OperationName<'query'>>(
      name: Name,
      variables?: VariablesOf<Name>,
    ) => ResultOf<Name> | undefined
    write: <Name extends OperationName<'query'>>(
      name: Name,
      variables: VariablesOf<Name> | undefined,
      value: Update<ResultOf<Name>>,
    ) => void
    update: <Name extends OperationName<'query'>>(
      name: Name,
      variables: VariablesOf<Name> | undefined,
      value: Update<ResultOf<Name>>,
    ) => Promise<void>
    invalidate: <Name extends OperationName<'query'>>(
      name?: Name,
      variables?: VariablesOf<Name>,
    ) => Promise<void>
  }
  export function useGraphQLCache(): GraphQLCache
}

declare module 'released:private/runtime/nuxt/app/graphql/useGraphQLMutation' {
  import { type ComputedRef } from 'vue'
  import type {
    GraphQLExecutionResult,
    NormalizedError,
    OperationName,
    ResultOf,
    VariablesArgument,
    VariablesOf,
  } from 'released:private/runtime/schema/operations'
  export interface MutationHooks<Result, Variables, Context> {
    onMutate?: (variables: Variables) => Context | Promise<Context>
    onSuccess?: (data: Result, variables: Variables, context: Context | undefined) => unknown
    onError?: (
      error: NormalizedError,
      variables: Variables,
      context: Context | undefined,
    ) => unknown
    onSettled?: (
      result: GraphQLExecutionResult<Result>,
      variables: Variables,
      context: Context | undefined,
    ) => unknown
  }
  export interface Mutation<Name> {
    mutate: (
      ...variables: VariablesArgument<Name>
    ) => Promise<GraphQLExecutionResult<ResultOf<Name>>>
    pending: ComputedRef<boolean>
  }
  export function useGraphQLMutation<Name extends OperationName<'mutation'>, Context = unknown>(
    name: Name,
    hooks?: MutationHooks<ResultOf<Name>, VariablesOf<Name>, Context>,
  ): Mutation<Name>
}

declare module 'released:private/runtime/nuxt/app/graphql/useGraphQLQuery' {
  import type {
    GraphQLExecutionResult,
    OperationName,
    ResultOf,
    VariablesArgument,
  } from 'released:private/runtime/schema/operations'
  export function useGraphQLQuery<Name extends OperationName<'query'>>(
    name: Name,
    ...[variables]: VariablesArgument<Name>
  ): Promise<GraphQLExecutionResult<ResultOf<Name>>>
}

declare module 'released:private/runtime/nuxt/app/graphql/useGraphQLSubscription' {
  import { type MaybeRefOrGetter, type Ref } from 'vue'
  import type {
    NormalizedError,
    OperationName,
    ResultOf,
    VariablesArgument,
    VariablesOf,
  } from 'released:private/runtime/schema/operations'
  export interface SubscriptionOptions {
    immediate?: boolean
    onReconnect?: () => unknown
  }
  export interface Subscription<Data> {
    data: Readonly<Ref<Data | null>>
    error: Readonly<Ref<NormalizedError | null>>
    start: () => void
    stop: () => void
  }
  export function useGraphQLSubscription<Name extends OperationName<'subscription'>>(
    name: Name,
    ...rest: VariablesArgument<
      Name,
      MaybeRefOrGetter<VariablesOf<Name>>,
      [options?: SubscriptionOptions]
    >
  ): Subscription<ResultOf<Name>>
}

declare module 'released:private/runtime/nuxt/nitro/operations' {
  import type { H3Event } from 'h3'
  import {
    type GraphQLExecutionResult,
    type OperationName,
    type ResultOf,
    type VariablesArgument,
  } from 'released:private/runtime/schema/operations'
  export function useGraphQLOperation<Name extends OperationName<'query' | 'mutation'>>(
    event: H3Event,
    name: Name,
    ...[variables]: VariablesArgument<Name>
  ): Promise<GraphQLExecutionResult<ResultOf<Name>>>
}

declare module 'released:private/runtime/nuxt/nitro/utils' {
  import type { H3Event } from 'h3'
  import { type StonecropApi } from 'released:private/runtime/server/api'
  import { type ContextFactory } from 'released:private/runtime/server/graphql/context'
  import { type UserResolver } from 'released:private/runtime/server/identity/callers'
  export function useStonecropServer(event?: H3Event): StonecropApi
  export const defineStonecropUser: (resolve: UserResolver<H3Event>) => UserResolver<H3Event>
  export const defineGraphQLContext: <Context extends object>(
    factory: ContextFactory<H3Event, Context>,
  ) => ContextFactory<H3Event, Context>
}

declare module 'released:private/runtime/schema/api' {
  import type { ErrorCode, FieldErrors } from 'released:private/runtime/schema/errors'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type { Doctype, Link } from 'released:private/runtime/schema/model/types'
  import type {
    FieldName,
    FieldPath,
    StonecropRecord,
  } from 'released:private/runtime/schema/record'
  import type {
    FileFormat,
    ImportOptions,
    ImportResult,
  } from 'released:private/runtime/schema/transfer'
  export type ResolvedDoctypeMeta = Pick<
    Doctype,
    | 'name'
    | 'slug'
    | 'label'
    | 'description'
    | 'tableName'
    | 'fields'
    | 'primaryKey'
    | 'titleField'
    | 'searchFields'
    | 'defaultOrder'
    | 'readOnly'
    | 'singleton'
    | 'workflow'
    | 'layout'
    | 'inherits'
    | 'computeOrder'
    | 'actions'
  > & {
    links: Record<
      string,
      Link & {
        ordered: boolean
        titleField?: string
      }
    >
    isChild: boolean
    can: string[]
    referrers: {
      doctype: string
      fieldname: string
      label: string
    }[]
  }
  export type DoctypeSummary = Pick<
    ResolvedDoctypeMeta,
    'slug' | 'label' | 'description' | 'isChild' | 'singleton' | 'can'
  > & {
    states: string[]
  }
  export interface CallerDescription {
    id: string | null
    name: string | null
    roles: string[]
    rules: {
      action: string
      subject: string | string[]
      fields?: string[]
      conditions?: JsonObject
    }[]
  }
  export interface GetRecordOptions<Row = JsonObject> {
    includeNested?: boolean | readonly FieldPath<Row>[]
    maxDepth?: number
    fields?: readonly (FieldPath<Row> | '*')[]
  }
  export type Filter<Row = JsonObject> = string extends keyof Row
    ? JsonObject
    : {
        [Name in FieldPath<Row>]?: unknown
      } & {
        [Word in 'AND' | 'OR' | 'NOT']?: Filter<Row> | readonly Filter<Row>[]
      }
  type OrderTerm<Row> = `${FieldPath<Row> | '_position'}${'' | '_ASC' | '_DESC'}`
  export interface GetRecordsOptions<Row = JsonObject> extends GetRecordOptions<Row> {
    filters?: Filter<Row>
    search?: string
    orderBy?: string extends keyof Row ? string : OrderTerm<Row> | `${OrderTerm<Row>},${string}`
    limit?: number
    offset?: number
    after?: string
  }
  export interface AggregateOptions<Row = JsonObject> extends Pick<
    GetRecordsOptions<Row>,
    'filters' | 'search'
  > {
    groupBy?: readonly string[]
    metrics: readonly string[]
  }
  export interface ExportOptions<Row = JsonObject> extends Pick<
    GetRecordsOptions<Row>,
    'filters' | 'search' | 'orderBy'
  > {
    format?: FileFormat
    fields?: readonly FieldName<Row>[]
  }
  export interface ImportProgress {
    onProgress?: (rows: number) => void
  }
  export interface SearchHit {
    doctype: string
    id: string
    title: string
  }
  export interface RowHistory {
    _id: string
    action: 'create' | 'update' | 'delete'
    changes: Changes
  }
  export type Changes = Record<
    string,
    | {
        old: unknown
        new: unknown
      }
    | {
        rows: RowHistory[]
      }
  >
  export interface HistoryEntry {
    at: string
    user: string | null
    action: string
    changes: Changes
  }
  export interface ChangeEvent {
    doctype: string
    id: string | null
    action: string
  }
  export interface Attachment {
    id: string
    name: string
    size: number
    type: string
    url: string
  }
  export interface RecordPage<Row = StonecropRecord> {
    data: Row[]
    hasMore: boolean
    cursor: string | null
  }
  export interface ActionResult<Data = unknown> {
    success: boolean
    data: Data | null
    error: string | null
    code?: ErrorCode | null
    fieldErrors?: FieldErrors | null
  }
  export type DoctypeRef<Name extends string = string> =
    | Name
    | {
        name: Name
        slug?: string
      }
  type Abortable<Options> = Options & {
    signal?: AbortSignal
  }
  export interface DataClient {
    getMeta(context: { doctype: string }): Promise<object | null>
    getRecord(doctype: DoctypeRef, id: string, options?: GetRecordOptions): Promise<object | null>
    getRecords(doctype: DoctypeRef, options?: Abortable<GetRecordsOptions>): Promise<object[]>
    runAction(
      doctype: DoctypeRef,
      action: string,
      args?: unknown,
      options?: {
        requestId?: string
      },
    ): Promise<ActionResult>
    runBulkAction?(
      doctype: DoctypeRef,
      action: string,
      items: readonly unknown[],
    ): Promise<ActionResult>
    getPage?(
      doctype: DoctypeRef,
      options?: Abortable<GetRecordsOptions>,
    ): Promise<{
      data: object[]
      hasMore?: boolean
    }>
    count?(
      doctype: DoctypeRef,
      options?: Abortable<Pick<GetRecordsOptions, 'filters' | 'search'>>,
    ): Promise<number>
    aggregate?(doctype: DoctypeRef, options: Abortable<AggregateOptions>): Promise<JsonObject[]>
    search?(
      text: string,
      options?: Abortable<{
        limit?: number
      }>,
    ): Promise<SearchHit[]>
    getHistory?(
      doctype: DoctypeRef,
      id: string,
      options?: {
        limit?: number
      },
    ): Promise<HistoryEntry[]>
    getActions?(doctype: DoctypeRef, id: string): Promise<string[] | null>
    getSummaries?(): Promise<DoctypeSummary[]>
    getMe?(): Promise<CallerDescription>
    watchChanges?(doctype: string, hear: (event: ChangeEvent) => void): () => void
    uploadFile?(file: File): Promise<Attachment>
    importFile?(
      doctype: DoctypeRef,
      file: Blob,
      options?: Abortable<ImportOptions & ImportProgress>,
    ): Promise<ImportResult>
    exportRecords?(doctype: DoctypeRef, options?: ExportOptions): Promise<Response>
  }
}

declare module 'released:private/runtime/schema/definitions/doctype' {
  import { z } from 'zod'
  export const LinkDeclaration: z.ZodObject<
    {
      target: z.ZodString
      cardinality: z.ZodEnum<{
        one: 'one'
        atMostOne: 'atMostOne'
        noneOrMany: 'noneOrMany'
        atLeastOne: 'atLeastOne'
      }>
      backlink: z.ZodOptional<z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>>
      fieldname: z.ZodOptional<z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>>
      owned: z.ZodOptional<z.ZodBoolean>
      label: z.ZodOptional<z.ZodString>
      component: z.ZodOptional<z.ZodString>
      fetch: z.ZodOptional<
        z.ZodDiscriminatedUnion<
          [
            z.ZodObject<
              {
                method: z.ZodLiteral<'sync'>
                limit: z.ZodOptional<z.ZodInt>
              },
              z.core.$loose
            >,
            z.ZodObject<
              {
                method: z.ZodLiteral<'lazy'>
              },
              z.core.$loose
            >,
            z.ZodObject<
              {
                method: z.ZodLiteral<'custom'>
                handler: z.ZodString
              },
              z.core.$loose
            >,
          ],
          'method'
        >
      >
    },
    z.core.$loose
  >
  export type LinkDeclaration = z.infer<typeof LinkDeclaration>
  export const DoctypeMeta: z.ZodPreprocess<
    z.ZodObject<
      {
        $schema: z.ZodOptional<z.ZodString>
        name: z.ZodString
        label: z.ZodOptional<z.ZodString>
        description: z.ZodOptional<z.ZodString>
        slug: z.ZodOptional<z.ZodString>
        tableName: z.ZodOptional<z.ZodString>
        tableSchema: z.ZodOptional<z.ZodString>
        fields: z.ZodArray<
          z.ZodObject<
            {
              fieldname: z.ZodString
              fieldtype: z.ZodPreprocess<
                z.ZodEnum<{
                  Data: 'Data'
                  Text: 'Text'
                  Int: 'Int'
                  Float: 'Float'
                  Decimal: 'Decimal'
                  Currency: 'Currency'
                  Quantity: 'Quantity'
                  Check: 'Check'
                  Date: 'Date'
                  Time: 'Time'
                  Datetime: 'Datetime'
                  Duration: 'Duration'
                  DateRange: 'DateRange'
                  JSON: 'JSON'
                  Code: 'Code'
                  Link: 'Link'
                  Doctype: 'Doctype'
                  Attach: 'Attach'
                  Select: 'Select'
                  Display: 'Display'
                }>,
                unknown
              >
              label: z.ZodOptional<z.ZodString>
              component: z.ZodOptional<z.ZodString>
              options: z.ZodOptional<
                z.ZodUnion<
                  readonly [
                    z.ZodString,
                    z.ZodArray<z.ZodString>,
                    z.ZodObject<
                      {
                        precision: z.ZodOptional<z.ZodInt>
                        scale: z.ZodOptional<z.ZodInt>
                        big: z.ZodOptional<z.ZodBoolean>
                        uuid: z.ZodOptional<z.ZodBoolean>
                        timezone: z.ZodOptional<z.ZodBoolean>
                        currency: z.ZodOptional<z.ZodString>
                        language: z.ZodOptional<z.ZodString>
                      },
                      z.core.$loose
                    >,
                  ]
                >
              >
              required: z.ZodOptional<z.ZodBoolean>
              readOnly: z.ZodOptional<z.ZodBoolean>
              edit: z.ZodOptional<z.ZodBoolean>
              hidden: z.ZodOptional<z.ZodBoolean>
              inList: z.ZodOptional<z.ZodBoolean>
              width: z.ZodOptional<z.ZodString>
              align: z.ZodOptional<
                z.ZodEnum<{
                  left: 'left'
                  center: 'center'
                  right: 'right'
                  start: 'start'
                  end: 'end'
                }>
              >
              help: z.ZodOptional<z.ZodString>
              buttons: z.ZodOptional<
                z.ZodArray<
                  z.ZodObject<
                    {
                      action: z.ZodString
                      label: z.ZodOptional<z.ZodString>
                      icon: z.ZodOptional<z.ZodString>
                    },
                    z.core.$loose
                  >
                >
              >
              column: z.ZodOptional<z.ZodString>
              renamedFrom: z.ZodOptional<
                z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>
              >
              default: z.ZodOptional<z.ZodUnknown>
              unique: z.ZodOptional<z.ZodBoolean>
              index: z.ZodOptional<z.ZodBoolean>
              min: z.ZodOptional<z.ZodUnion<readonly [z.ZodNumber, z.ZodString]>>
              max: z.ZodOptional<z.ZodUnion<readonly [z.ZodNumber, z.ZodString]>>
              pattern: z.ZodOptional<z.ZodString>
              multiple: z.ZodOptional<z.ZodBoolean>
              series: z.ZodOptional<z.ZodString>
              formula: z.ZodOptional<z.ZodString>
              fetchFrom: z.ZodOptional<z.ZodString>
              visibleWhen: z.ZodOptional<z.ZodString>
              requiredWhen: z.ZodOptional<z.ZodString>
              readOnlyWhen: z.ZodOptional<z.ZodString>
              searchOperator: z.ZodOptional<
                z.ZodEnum<{
                  contains: 'contains'
                  startsWith: 'startsWith'
                  endsWith: 'endsWith'
                  matches: 'matches'
                }>
              >
              caseSensitive: z.ZodOptional<z.ZodBoolean>
              backlink: z.ZodOptional<z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>>
              fetch: z.ZodOptional<
                z.ZodDiscriminatedUnion<
                  [
                    z.ZodObject<
                      {
                        method: z.ZodLiteral<'sync'>
                        limit: z.ZodOptional<z.ZodInt>
                      },
                      z.core.$loose
                    >,
                    z.ZodObject<
                      {
                        method: z.ZodLiteral<'lazy'>
                      },
                      z.core.$loose
                    >,
                    z.ZodObject<
                      {
                        method: z.ZodLiteral<'custom'>
                        handler: z.ZodString
                      },
                      z.core.$loose
                    >,
                  ],
                  'method'
                >
              >
            },
            z.core.$loose
          >
        >
        links: z.ZodOptional<
          z.ZodRecord<
            z.ZodString,
            z.ZodObject<
              {
                target: z.ZodString
                cardinality: z.ZodEnum<{
                  one: 'one'
                  atMostOne: 'atMostOne'
                  noneOrMany: 'noneOrMany'
                  atLeastOne: 'atLeastOne'
                }>
                backlink: z.ZodOptional<z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>>
                fieldname: z.ZodOptional<
                  z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>
                >
                owned: z.ZodOptional<z.ZodBoolean>
                label: z.ZodOptional<z.ZodString>
                component: z.ZodOptional<z.ZodString>
                fetch: z.ZodOptional<
                  z.ZodDiscriminatedUnion<
                    [
                      z.ZodObject<
                        {
                          method: z.ZodLiteral<'sync'>
                          limit: z.ZodOptional<z.ZodInt>
                        },
                        z.core.$loose
                      >,
                      z.ZodObject<
                        {
                          method: z.ZodLiteral<'lazy'>
                        },
                        z.core.$loose
                      >,
                      z.ZodObject<
                        {
                          method: z.ZodLiteral<'custom'>
                          handler: z.ZodString
                        },
                        z.core.$loose
                      >,
                    ],
                    'method'
                  >
                >
              },
              z.core.$loose
            >
          >
        >
        workflow: z.ZodOptional<
          z.ZodObject<
            {
              id: z.ZodOptional<z.ZodString>
              initial: z.ZodOptional<z.ZodString>
              states: z.ZodOptional<
                z.ZodUnion<
                  readonly [
                    z.ZodArray<z.ZodString>,
                    z.ZodRecord<
                      z.ZodString,
                      z.ZodObject<
                        {
                          on: z.ZodOptional<
                            z.ZodRecord<
                              z.ZodString,
                              z.ZodUnion<
                                readonly [
                                  z.ZodUnion<
                                    readonly [
                                      z.ZodString,
                                      z.ZodObject<
                                        {
                                          target: z.ZodOptional<z.ZodString>
                                        },
                                        z.core.$loose
                                      >,
                                    ]
                                  >,
                                  z.ZodArray<
                                    z.ZodUnion<
                                      readonly [
                                        z.ZodString,
                                        z.ZodObject<
                                          {
                                            target: z.ZodOptional<z.ZodString>
                                          },
                                          z.core.$loose
                                        >,
                                      ]
                                    >
                                  >,
                                ]
                              >
                            >
                          >
                          type: z.ZodOptional<z.ZodString>
                        },
                        z.core.$loose
                      >
                    >,
                  ]
                >
              >
              on: z.ZodOptional<
                z.ZodRecord<
                  z.ZodString,
                  z.ZodUnion<
                    readonly [
                      z.ZodUnion<
                        readonly [
                          z.ZodString,
                          z.ZodObject<
                            {
                              target: z.ZodOptional<z.ZodString>
                            },
                            z.core.$loose
                          >,
                        ]
                      >,
                      z.ZodArray<
                        z.ZodUnion<
                          readonly [
                            z.ZodString,
                            z.ZodObject<
                              {
                                target: z.ZodOptional<z.ZodString>
                              },
                              z.core.$loose
                            >,
                          ]
                        >
                      >,
                    ]
                  >
                >
              >
              actions: z.ZodOptional<
                z.ZodRecord<
                  z.ZodString,
                  z.ZodObject<
                    {
                      label: z.ZodOptional<z.ZodString>
                      handler: z.ZodOptional<z.ZodString>
                      requiredFields: z.ZodOptional<z.ZodArray<z.ZodString>>
                      allowedStates: z.ZodOptional<z.ZodArray<z.ZodString>>
                      confirm: z.ZodOptional<z.ZodUnion<readonly [z.ZodBoolean, z.ZodString]>>
                      args: z.ZodOptional<z.ZodRecord<z.ZodString, z.ZodUnknown>>
                      nextState: z.ZodOptional<z.ZodString>
                      condition: z.ZodOptional<z.ZodString>
                      stateless: z.ZodOptional<z.ZodBoolean>
                    },
                    z.core.$loose
                  >
                >
              >
              lockedStates: z.ZodOptional<z.ZodArray<z.ZodString>>
            },
            z.core.$loose
          >
        >
        actions: z.ZodOptional<z.ZodRecord<z.ZodString, z.ZodArray<z.ZodString>>>
        primaryKey: z.ZodOptional<z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>>
        managed: z.ZodOptional<z.ZodBoolean>
        readOnly: z.ZodOptional<z.ZodBoolean>
        singleton: z.ZodOptional<z.ZodBoolean>
        inherits: z.ZodOptional<z.ZodString>
        renamedFrom: z.ZodOptional<z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>>
        indexes: z.ZodOptional<
          z.ZodArray<
            z.ZodUnion<
              readonly [
                z.ZodArray<z.ZodString>,
                z.ZodObject<
                  {
                    fields: z.ZodArray<z.ZodString>
                    unique: z.ZodOptional<z.ZodBoolean>
                  },
                  z.core.$loose
                >,
              ]
            >
          >
        >
        titleField: z.ZodOptional<z.ZodString>
        searchFields: z.ZodOptional<z.ZodArray<z.ZodString>>
        defaultOrder: z.ZodOptional<z.ZodString>
        permissions: z.ZodOptional<
          z.ZodArray<
            z.ZodObject<
              {
                role: z.ZodString
                description: z.ZodOptional<z.ZodString>
                can: z.ZodArray<z.ZodString>
                where: z.ZodOptional<z.ZodRecord<z.ZodString, z.ZodUnknown>>
                except: z.ZodOptional<z.ZodArray<z.ZodString>>
              },
              z.core.$loose
            >
          >
        >
        layout: z.ZodOptional<
          z.ZodObject<
            {
              sections: z.ZodOptional<
                z.ZodArray<
                  z.ZodObject<
                    {
                      label: z.ZodOptional<z.ZodString>
                      fields: z.ZodArray<z.ZodString>
                      collapsible: z.ZodOptional<z.ZodBoolean>
                      collapsed: z.ZodOptional<z.ZodBoolean>
                    },
                    z.core.$loose
                  >
                >
              >
              tabs: z.ZodOptional<
                z.ZodArray<
                  z.ZodObject<
                    {
                      label: z.ZodString
                      sections: z.ZodArray<
                        z.ZodObject<
                          {
                            label: z.ZodOptional<z.ZodString>
                            fields: z.ZodArray<z.ZodString>
                            collapsible: z.ZodOptional<z.ZodBoolean>
                            collapsed: z.ZodOptional<z.ZodBoolean>
                          },
                          z.core.$loose
                        >
                      >
                    },
                    z.core.$loose
                  >
                >
              >
            },
            z.core.$loose
          >
        >
      },
      z.core.$loose
    >,
    unknown
  >
  export type DoctypeMeta = z.infer<typeof DoctypeMeta>
}

declare module 'released:private/runtime/schema/definitions/field' {
  import { z } from 'zod'
  export const StonecropFieldType: z.ZodEnum<{
    Data: 'Data'
    Text: 'Text'
    Int: 'Int'
    Float: 'Float'
    Decimal: 'Decimal'
    Currency: 'Currency'
    Quantity: 'Quantity'
    Check: 'Check'
    Date: 'Date'
    Time: 'Time'
    Datetime: 'Datetime'
    Duration: 'Duration'
    DateRange: 'DateRange'
    JSON: 'JSON'
    Code: 'Code'
    Link: 'Link'
    Doctype: 'Doctype'
    Attach: 'Attach'
    Select: 'Select'
    Display: 'Display'
  }>
  export type StonecropFieldType = z.infer<typeof StonecropFieldType>
  export const FetchStrategy: z.ZodDiscriminatedUnion<
    [
      z.ZodObject<
        {
          method: z.ZodLiteral<'sync'>
          limit: z.ZodOptional<z.ZodInt>
        },
        z.core.$loose
      >,
      z.ZodObject<
        {
          method: z.ZodLiteral<'lazy'>
        },
        z.core.$loose
      >,
      z.ZodObject<
        {
          method: z.ZodLiteral<'custom'>
          handler: z.ZodString
        },
        z.core.$loose
      >,
    ],
    'method'
  >
  export type FetchStrategy = z.infer<typeof FetchStrategy>
  export const FieldOptions: z.ZodObject<
    {
      precision: z.ZodOptional<z.ZodInt>
      scale: z.ZodOptional<z.ZodInt>
      big: z.ZodOptional<z.ZodBoolean>
      uuid: z.ZodOptional<z.ZodBoolean>
      timezone: z.ZodOptional<z.ZodBoolean>
      currency: z.ZodOptional<z.ZodString>
      language: z.ZodOptional<z.ZodString>
    },
    z.core.$loose
  >
  export type FieldOptions = z.infer<typeof FieldOptions>
  export const FieldMeta: z.ZodObject<
    {
      fieldname: z.ZodString
      fieldtype: z.ZodPreprocess<
        z.ZodEnum<{
          Data: 'Data'
          Text: 'Text'
          Int: 'Int'
          Float: 'Float'
          Decimal: 'Decimal'
          Currency: 'Currency'
          Quantity: 'Quantity'
          Check: 'Check'
          Date: 'Date'
          Time: 'Time'
          Datetime: 'Datetime'
          Duration: 'Duration'
          DateRange: 'DateRange'
          JSON: 'JSON'
          Code: 'Code'
          Link: 'Link'
          Doctype: 'Doctype'
          Attach: 'Attach'
          Select: 'Select'
          Display: 'Display'
        }>,
        unknown
      >
      label: z.ZodOptional<z.ZodString>
      component: z.ZodOptional<z.ZodString>
      options: z.ZodOptional<
        z.ZodUnion<
          readonly [
            z.ZodString,
            z.ZodArray<z.ZodString>,
            z.ZodObject<
              {
                precision: z.ZodOptional<z.ZodInt>
                scale: z.ZodOptional<z.ZodInt>
                big: z.ZodOptional<z.ZodBoolean>
                uuid: z.ZodOptional<z.ZodBoolean>
                timezone: z.ZodOptional<z.ZodBoolean>
                currency: z.ZodOptional<z.ZodString>
                language: z.ZodOptional<z.ZodString>
              },
              z.core.$loose
            >,
          ]
        >
      >
      required: z.ZodOptional<z.ZodBoolean>
      readOnly: z.ZodOptional<z.ZodBoolean>
      edit: z.ZodOptional<z.ZodBoolean>
      hidden: z.ZodOptional<z.ZodBoolean>
      inList: z.ZodOptional<z.ZodBoolean>
      width: z.ZodOptional<z.ZodString>
      align: z.ZodOptional<
        z.ZodEnum<{
          left: 'left'
          center: 'center'
          right: 'right'
          start: 'start'
          end: 'end'
        }>
      >
      help: z.ZodOptional<z.ZodString>
      buttons: z.ZodOptional<
        z.ZodArray<
          z.ZodObject<
            {
              action: z.ZodString
              label: z.ZodOptional<z.ZodString>
              icon: z.ZodOptional<z.ZodString>
            },
            z.core.$loose
          >
        >
      >
      column: z.ZodOptional<z.ZodString>
      renamedFrom: z.ZodOptional<z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>>
      default: z.ZodOptional<z.ZodUnknown>
      unique: z.ZodOptional<z.ZodBoolean>
      index: z.ZodOptional<z.ZodBoolean>
      min: z.ZodOptional<z.ZodUnion<readonly [z.ZodNumber, z.ZodString]>>
      max: z.ZodOptional<z.ZodUnion<readonly [z.ZodNumber, z.ZodString]>>
      pattern: z.ZodOptional<z.ZodString>
      multiple: z.ZodOptional<z.ZodBoolean>
      series: z.ZodOptional<z.ZodString>
      formula: z.ZodOptional<z.ZodString>
      fetchFrom: z.ZodOptional<z.ZodString>
      visibleWhen: z.ZodOptional<z.ZodString>
      requiredWhen: z.ZodOptional<z.ZodString>
      readOnlyWhen: z.ZodOptional<z.ZodString>
      searchOperator: z.ZodOptional<
        z.ZodEnum<{
          contains: 'contains'
          startsWith: 'startsWith'
          endsWith: 'endsWith'
          matches: 'matches'
        }>
      >
      caseSensitive: z.ZodOptional<z.ZodBoolean>
      backlink: z.ZodOptional<z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>>
      fetch: z.ZodOptional<
        z.ZodDiscriminatedUnion<
          [
            z.ZodObject<
              {
                method: z.ZodLiteral<'sync'>
                limit: z.ZodOptional<z.ZodInt>
              },
              z.core.$loose
            >,
            z.ZodObject<
              {
                method: z.ZodLiteral<'lazy'>
              },
              z.core.$loose
            >,
            z.ZodObject<
              {
                method: z.ZodLiteral<'custom'>
                handler: z.ZodString
              },
              z.core.$loose
            >,
          ],
          'method'
        >
      >
    },
    z.core.$loose
  >
  export type FieldMeta = z.infer<typeof FieldMeta>
}

declare module 'released:private/runtime/schema/definitions/validate' {
  import { DoctypeMeta } from 'released:private/runtime/schema/definitions/doctype'
  import { FieldMeta } from 'released:private/runtime/schema/definitions/field'
  export interface ValidationError {
    path: (string | number)[]
    message: string
  }
  export type ValidationResult<Value> =
    | {
        success: true
        data: Value
        errors: []
      }
    | {
        success: false
        data?: undefined
        errors: ValidationError[]
      }
  export function validateField(value: unknown): ValidationResult<FieldMeta>
  export function validateDoctype(value: unknown): ValidationResult<DoctypeMeta>
  export function parseField(value: unknown): FieldMeta
  export function parseDoctype(value: unknown): DoctypeMeta
}

declare module 'released:private/runtime/schema/definitions/workflow' {
  import { z } from 'zod'
  export const ActionDefinition: z.ZodObject<
    {
      label: z.ZodOptional<z.ZodString>
      handler: z.ZodOptional<z.ZodString>
      requiredFields: z.ZodOptional<z.ZodArray<z.ZodString>>
      allowedStates: z.ZodOptional<z.ZodArray<z.ZodString>>
      confirm: z.ZodOptional<z.ZodUnion<readonly [z.ZodBoolean, z.ZodString]>>
      args: z.ZodOptional<z.ZodRecord<z.ZodString, z.ZodUnknown>>
      nextState: z.ZodOptional<z.ZodString>
      condition: z.ZodOptional<z.ZodString>
      stateless: z.ZodOptional<z.ZodBoolean>
    },
    z.core.$loose
  >
  export type ActionDefinition = z.infer<typeof ActionDefinition>
  export const WorkflowMeta: z.ZodObject<
    {
      id: z.ZodOptional<z.ZodString>
      initial: z.ZodOptional<z.ZodString>
      states: z.ZodOptional<
        z.ZodUnion<
          readonly [
            z.ZodArray<z.ZodString>,
            z.ZodRecord<
              z.ZodString,
              z.ZodObject<
                {
                  on: z.ZodOptional<
                    z.ZodRecord<
                      z.ZodString,
                      z.ZodUnion<
                        readonly [
                          z.ZodUnion<
                            readonly [
                              z.ZodString,
                              z.ZodObject<
                                {
                                  target: z.ZodOptional<z.ZodString>
                                },
                                z.core.$loose
                              >,
                            ]
                          >,
                          z.ZodArray<
                            z.ZodUnion<
                              readonly [
                                z.ZodString,
                                z.ZodObject<
                                  {
                                    target: z.ZodOptional<z.ZodString>
                                  },
                                  z.core.$loose
                                >,
                              ]
                            >
                          >,
                        ]
                      >
                    >
                  >
                  type: z.ZodOptional<z.ZodString>
                },
                z.core.$loose
              >
            >,
          ]
        >
      >
      on: z.ZodOptional<
        z.ZodRecord<
          z.ZodString,
          z.ZodUnion<
            readonly [
              z.ZodUnion<
                readonly [
                  z.ZodString,
                  z.ZodObject<
                    {
                      target: z.ZodOptional<z.ZodString>
                    },
                    z.core.$loose
                  >,
                ]
              >,
              z.ZodArray<
                z.ZodUnion<
                  readonly [
                    z.ZodString,
                    z.ZodObject<
                      {
                        target: z.ZodOptional<z.ZodString>
                      },
                      z.core.$loose
                    >,
                  ]
                >
              >,
            ]
          >
        >
      >
      actions: z.ZodOptional<
        z.ZodRecord<
          z.ZodString,
          z.ZodObject<
            {
              label: z.ZodOptional<z.ZodString>
              handler: z.ZodOptional<z.ZodString>
              requiredFields: z.ZodOptional<z.ZodArray<z.ZodString>>
              allowedStates: z.ZodOptional<z.ZodArray<z.ZodString>>
              confirm: z.ZodOptional<z.ZodUnion<readonly [z.ZodBoolean, z.ZodString]>>
              args: z.ZodOptional<z.ZodRecord<z.ZodString, z.ZodUnknown>>
              nextState: z.ZodOptional<z.ZodString>
              condition: z.ZodOptional<z.ZodString>
              stateless: z.ZodOptional<z.ZodBoolean>
            },
            z.core.$loose
          >
        >
      >
      lockedStates: z.ZodOptional<z.ZodArray<z.ZodString>>
    },
    z.core.$loose
  >
  export type WorkflowMeta = z.infer<typeof WorkflowMeta>
}

declare module 'released:private/runtime/schema/errors' {
  export type ErrorCode =
    | 'VALIDATION'
    | 'NOT_FOUND'
    | 'FORBIDDEN'
    | 'UNAUTHENTICATED'
    | 'CONFLICT'
    | 'STATE'
    | 'IN_USE'
    | 'LIMIT'
    | 'INTERNAL'
  export type FieldErrors = Record<string, string>
  export class StonecropError extends Error {
    readonly name = 'StonecropError'
    readonly code: ErrorCode
    readonly fieldErrors?: FieldErrors
    constructor(
      code: ErrorCode,
      message: string,
      options?: ErrorOptions & {
        fieldErrors?: FieldErrors
      },
    )
  }
}

declare module 'released:private/runtime/schema/field-types/field-type' {
  import type { FieldMeta } from 'released:private/runtime/schema/definitions/field'
  export type ValueSpec = Pick<FieldMeta, 'fieldtype' | 'options'>
  export interface FieldType {
    component: string
    kind: 'text' | 'number' | 'boolean' | 'temporal' | 'structure' | 'link' | 'none'
    column: (spec: ValueSpec) => string
    typescript: (spec: ValueSpec) => string
    parse: (value: unknown, spec: ValueSpec) => unknown
    toWire: (column: string, columnType: string, spec: ValueSpec) => string
    toSqlText?: (value: never, columnType: string) => string
  }
}

declare module 'released:private/runtime/schema/field-types/index' {
  import type { FieldType, ValueSpec } from 'released:private/runtime/schema/field-types/field-type'
  export const FIELD_TYPES: {
    Data: FieldType
    Text: FieldType
    Int: FieldType
    Float: FieldType
    Decimal: FieldType
    Currency: FieldType
    Quantity: FieldType
    Check: FieldType
    Date: FieldType
    Time: FieldType
    Datetime: FieldType
    Duration: FieldType
    DateRange: FieldType
    JSON: FieldType
    Code: FieldType
    Link: {
      component: string
      kind: 'link'
      column: (spec: ValueSpec) => string
      typescript: (spec: ValueSpec) => string
      parse: (value: unknown, spec: ValueSpec) => unknown
      toWire: (column: string, columnType: string, spec: ValueSpec) => string
      toSqlText?: (value: never, columnType: string) => string
    }
    Doctype: {
      component: string
      kind: 'none'
      column: (spec: ValueSpec) => string
      typescript: (spec: ValueSpec) => string
      parse: (value: unknown, spec: ValueSpec) => unknown
      toWire: (column: string, columnType: string, spec: ValueSpec) => string
      toSqlText?: (value: never, columnType: string) => string
    }
    Attach: FieldType
    Select: FieldType
    Display: {
      component: string
      kind: 'none'
      column: (spec: ValueSpec) => string
      typescript: (spec: ValueSpec) => string
      parse: (value: unknown, spec: ValueSpec) => unknown
      toWire: (column: string, columnType: string, spec: ValueSpec) => string
      toSqlText?: (value: never, columnType: string) => string
    }
  }
  export type FieldTypeName = keyof typeof FIELD_TYPES
  export const TYPE_MAP: Record<
    FieldTypeName,
    {
      component: string
      fieldtype: FieldTypeName
    }
  >
  export function getDefaultComponent(fieldtype: FieldTypeName): string
}

declare module 'released:private/runtime/schema/json' {
  export type JsonObject = Record<string, unknown>
}

declare module 'released:private/runtime/schema/model/types' {
  import type {
    DoctypeMeta,
    LinkDeclaration,
  } from 'released:private/runtime/schema/definitions/doctype'
  import type { FetchStrategy, FieldMeta } from 'released:private/runtime/schema/definitions/field'
  import type { ActionDefinition } from 'released:private/runtime/schema/definitions/workflow'
  import type { ValueSpec } from 'released:private/runtime/schema/field-types/field-type'
  export type Field = FieldMeta & {
    label: string
    component: string
    implicit?: 'key' | 'status' | 'backlink' | 'stamp'
    key?: ValueSpec
    generated?: boolean
  }
  export interface Link {
    name: string
    label: string
    target: string
    cardinality: LinkDeclaration['cardinality']
    many: boolean
    required: boolean
    owned: boolean
    direction: 'forward' | 'back'
    sourceFields: string[]
    targetFields: string[]
    declared: boolean
    fetch?: FetchStrategy
    component?: string
  }
  export type Action = ActionDefinition & {
    label: string
    transitions?: Record<string, string>
  }
  export interface Workflow {
    states: string[]
    initial?: string
    actions: Record<string, Action>
    lockedStates: string[]
  }
  export interface RecordShape {
    fields: readonly Field[]
    links?: readonly Link[]
    computeOrder?: readonly string[]
  }
  export interface Doctype
    extends
      RecordShape,
      Pick<
        DoctypeMeta,
        'description' | 'managed' | 'layout' | 'inherits' | 'defaultOrder' | 'actions'
      > {
    name: string
    label: string
    slug: string
    file: string
    tableName: string
    tableSchema: string
    readOnly: boolean
    singleton: boolean
    fields: Field[]
    links: Link[]
    computeOrder: string[]
    primaryKey: string[]
    owners: {
      doctype: string
      link: string
    }[]
    workflow?: Workflow
    titleField?: string
    searchFields: string[]
    indexes: {
      fields: string[]
      unique: boolean
    }[]
    renamedFrom: string[]
    permissions: NonNullable<DoctypeMeta['permissions']>
  }
}

declare module 'released:private/runtime/schema/naming' {
  export function snakeToCamel(name: string): string
  export function camelToSnake(name: string): string
  export function snakeToLabel(name: string): string
  export function camelToLabel(name: string): string
  export function toPascalCase(name: string): string
  export function toSlug(name: string): string
}

declare module 'released:private/runtime/schema/operations' {
  import type { ErrorCode } from 'released:private/runtime/schema/errors'
  export interface GraphQLOperations {}
  export type OperationKind = 'query' | 'mutation' | 'subscription'
  export type OperationName<Kind extends OperationKind> = {
    [Name in keyof GraphQLOperations]: GraphQLOperations[Name] extends {
      kind: Kind
    }
      ? Name
      : never
  }[keyof GraphQLOperations]
  export type ResultOf<Name> =
    GraphQLOperations extends Record<
      Name & string,
      {
        operationType: infer Result
      }
    >
      ? Result
      : unknown
  export type VariablesOf<Name> =
    GraphQLOperations extends Record<
      Name & string,
      {
        variablesType: infer Variables
      }
    >
      ? Variables
      : Record<string, unknown>
  export type VariablesArgument<Name, Given = VariablesOf<Name>, Rest extends unknown[] = []> =
    Record<never, never> extends VariablesOf<Name>
      ? [variables?: Given, ...Rest]
      : [variables: Given, ...Rest]
  export interface NormalizedError {
    message: string
    code: ErrorCode | 'NETWORK' | (string & {})
    errors: readonly {
      message: string
      path?: readonly (string | number)[]
      extensions?: Record<string, unknown>
    }[]
  }
  export type GraphQLExecutionResult<Data> =
    | {
        data: Data
        error: null
      }
    | {
        data: null
        error: NormalizedError
      }
}

declare module 'released:private/runtime/schema/record' {
  import type { JsonObject } from 'released:private/runtime/schema/json'
  export interface RecordIdentity {
    _id: string
    _titles: Record<string, string | null>
  }
  export type StonecropRecord = RecordIdentity & JsonObject
  export interface DoctypeRecords {}
  export type DoctypeName = keyof DoctypeRecords extends never
    ? string
    : keyof DoctypeRecords & string
  export type DoctypeRecord<Name extends DoctypeName> = Name extends keyof DoctypeRecords
    ? DoctypeRecords[Name]
    : StonecropRecord
  export type FieldName<Row> = keyof Row & string
  export type FieldPath<Row> = FieldName<Row> | `${FieldName<Row>}.${string}`
  export interface RowsPatch<Row> {
    create?: RecordInput<Row>[]
    update?: {
      id: string
      data: RecordInput<Row>
      base?: Partial<Row>
    }[]
    delete?: string[]
    connect?: string[]
    disconnect?: string[]
    order?: string[]
  }
  type ValueInput<Value> = [NonNullable<Value>] extends [
    readonly (infer Row extends RecordIdentity)[],
  ]
    ? RecordInput<Row>[] | RowsPatch<Row>
    : [NonNullable<Value>] extends [RecordIdentity]
      ? RecordInput<NonNullable<Value>> | null
      : string extends Value
        ? Value | number
        : Value
  export type RecordInput<Row> = string extends keyof Row
    ? JsonObject
    : {
        [Name in keyof Row]?: ValueInput<Row[Name]>
      }
}

declare module 'released:private/runtime/schema/spelling/numbers' {
  export type DecimalMark = '.' | ','
}

declare module 'released:private/runtime/schema/transfer' {
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type { DecimalMark } from 'released:private/runtime/schema/spelling/numbers'
  export const FILE_FORMATS: readonly ['csv', 'xlsx', 'json']
  export type FileFormat = (typeof FILE_FORMATS)[number]
  export interface ImportOptions {
    dryRun?: boolean
    columns?: Record<string, string>
    skipUnknown?: boolean
    decimal?: DecimalMark
    dateOrder?: 'dmy' | 'mdy'
    timeZone?: string
    encoding?: string
    separator?: string
    sheet?: string
  }
  export interface ImportProblem {
    line?: number
    column?: string
    message: string
    option?: keyof ImportOptions
  }
  export interface ImportResult {
    success: boolean
    created: number
    updated: number
    unchanged: number
    problems: ImportProblem[]
    notes: string[]
    columns: {
      header: string
      fieldname?: string
    }[]
    sheets?: string[]
    preview: JsonObject[]
  }
}

declare module 'released:private/runtime/server/access/access' {
  import type {
    Column,
    Relation,
    Table,
    Tables,
  } from 'released:private/runtime/server/database/tables'
  import { type Condition } from 'released:private/runtime/server/read/condition'
  import type { RuleBook } from 'released:private/runtime/server/access/rule-book'
  import { type Rule } from 'released:private/runtime/server/access/rule'
  import type { View } from 'released:private/runtime/server/access/view'
  export interface Restriction {
    shape: string
    book: RuleBook
    view: View
  }
  export class Access {
    readonly isUnrestricted: boolean
    readonly shape: string
    readonly tables: Tables
    readonly values: readonly unknown[]
    constructor(whole: Tables, restriction?: Restriction, values?: readonly unknown[])
    rulesOf({ slug }: Table, right: string): Rule[]
    inherit(rules: readonly Rule[], { slug }: Table, link: string, right: string): Rule[]
    readableRows({ slug }: Table): Condition
    maskOf(member: Column | Relation): Condition | undefined
    followsOwner(relation: Relation): boolean
    rightsOn(table: Table): string[]
    mayEverWrite(table: Table, name: string): boolean
  }
}

declare module 'released:private/runtime/server/access/casl' {
  import type { StonecropUser } from 'released:private/runtime/server/access/user'
  export interface AbilityRule {
    action: string | readonly string[]
    subject?: unknown
    fields?: string | readonly string[]
    conditions?: unknown
    inverted?: boolean
  }
  type Ability =
    | {
        rules: readonly AbilityRule[]
      }
    | readonly AbilityRule[]
    | null
    | undefined
  export type AbilityFactory = (user: StonecropUser) => Ability | Promise<Ability>
  export function defineStonecropAbility(build: AbilityFactory): AbilityFactory
}

declare module 'released:private/runtime/server/access/pg-settings' {
  import type { StonecropUser } from 'released:private/runtime/server/access/user'
  export type PgSettings = Record<string, string | undefined>
  export type PgSettingsHook = (
    user: StonecropUser,
  ) => PgSettings | undefined | Promise<PgSettings | undefined>
  export function definePgSettings(settingsOf: PgSettingsHook): PgSettingsHook
}

declare module 'released:private/runtime/server/access/policy' {
  import type { Table, Tables } from 'released:private/runtime/server/database/tables'
  import type { Limits } from 'released:private/runtime/server/limits'
  import { Access } from 'released:private/runtime/server/access/access'
  import { type AbilityRule } from 'released:private/runtime/server/access/casl'
  import type { WrittenRule } from 'released:private/runtime/server/access/rule'
  import { type StonecropUser } from 'released:private/runtime/server/access/user'
  export class Policy {
    constructor(tables: Tables, limits: Limits)
    accessOf(user: StonecropUser): Access | Promise<Access>
    rulesFor(table: Table, user: StonecropUser, ability: readonly AbilityRule[]): WrittenRule[]
  }
}

declare module 'released:private/runtime/server/access/rule' {
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import { type Condition } from 'released:private/runtime/server/read/condition'
  export interface WrittenRule {
    role: string
    can: readonly string[]
    where?: JsonObject
    except?: readonly string[]
    isLiteral?: boolean
    isNarrowing?: boolean
  }
  export interface Rule {
    role: string
    condition: Condition
    own: Condition
    except: readonly string[]
  }
}

declare module 'released:private/runtime/server/access/rule-book' {
  import type { Relation, Table } from 'released:private/runtime/server/database/tables'
  import { type Condition } from 'released:private/runtime/server/read/condition'
  import { type Rule, type WrittenRule } from 'released:private/runtime/server/access/rule'
  export type CompiledRule = Omit<WrittenRule, 'where'> & {
    own: Condition
  }
  export class RuleBook {
    constructor(written: ReadonlyMap<string, readonly CompiledRule[]>)
    rulesOf(table: Table, right: string): Rule[]
    followsOwner(owner: Table, { table }: Relation): boolean
    inherit(parent: Rule, owner: Table, { name, table }: Relation, right: string): Rule[]
  }
}

declare module 'released:private/runtime/server/access/user' {
  export interface StonecropUser {
    id: string | null
    roles: readonly string[]
    [claim: string]: unknown
  }
}

declare module 'released:private/runtime/server/access/view' {
  import {
    type Column,
    type Relation,
    type Tables,
  } from 'released:private/runtime/server/database/tables'
  import { type Condition } from 'released:private/runtime/server/read/condition'
  export interface View {
    tables: Tables
    rows: Map<string, Condition>
    masks: Map<Column | Relation, Condition>
    followers: Set<Relation>
  }
}

declare module 'released:private/runtime/server/api' {
  import type {
    GetRecordOptions,
    GetRecordsOptions,
    HistoryEntry,
    RecordPage,
    SearchHit,
  } from 'released:private/runtime/schema/api'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type {
    DoctypeName,
    DoctypeRecord,
    RecordInput,
  } from 'released:private/runtime/schema/record'
  import { type StonecropUser } from 'released:private/runtime/server/access/user'
  import { type AggregateArguments } from 'released:private/runtime/server/read/aggregate'
  import { type HistoryArguments } from 'released:private/runtime/server/read/history'
  export interface SaveArguments<Row = JsonObject> {
    id?: string | number
    data: RecordInput<Row>
    base?: Partial<Row>
    upsert?: boolean
  }
  export interface ActionOptions {
    requestId?: string
  }
  export interface StonecropApi {
    getRecord: <Name extends DoctypeName>(
      doctype: Name,
      id: string | number,
      options?: GetRecordOptions<DoctypeRecord<Name>>,
    ) => Promise<DoctypeRecord<Name> | null>
    getRecords: <Name extends DoctypeName>(
      doctype: Name,
      options?: GetRecordsOptions<DoctypeRecord<Name>>,
    ) => Promise<DoctypeRecord<Name>[]>
    getPage: <Name extends DoctypeName>(
      doctype: Name,
      options?: GetRecordsOptions<DoctypeRecord<Name>>,
    ) => Promise<RecordPage<DoctypeRecord<Name>>>
    count: (
      doctype: DoctypeName,
      options?: Pick<GetRecordsOptions, 'filters' | 'search'>,
    ) => Promise<number>
    aggregate: (doctype: DoctypeName, options: AggregateArguments) => Promise<JsonObject[]>
    search: (
      text: string,
      options?: {
        doctypes?: DoctypeName[]
        limit?: number
      },
    ) => Promise<SearchHit[]>
    getHistory: (
      doctype: DoctypeName,
      id: string | number,
      options?: Omit<HistoryArguments, 'id'>,
    ) => Promise<HistoryEntry[]>
    getActions: (doctype: DoctypeName, id: string | number) => Promise<string[] | null>
    save: <Name extends DoctypeName>(
      doctype: Name,
      args: SaveArguments<DoctypeRecord<Name>>,
      options?: ActionOptions,
    ) => Promise<DoctypeRecord<Name>>
    delete: (doctype: DoctypeName, id: string | number, options?: ActionOptions) => Promise<void>
    runAction: (
      doctype: DoctypeName,
      action: string,
      args?: unknown,
      options?: ActionOptions,
    ) => Promise<unknown>
    runBulkAction: (
      doctype: DoctypeName,
      action: string,
      items: readonly unknown[],
      options?: ActionOptions,
    ) => Promise<unknown[]>
    as: (user: StonecropUser) => StonecropApi
    asAdministrator: () => StonecropApi
  }
}

declare module 'released:private/runtime/server/database/catalogue' {
  import { type TableName } from 'released:private/runtime/server/database/sql'
  export interface LiveColumn {
    name: string
    declaredType: string
    type: string
    modifiers: number[]
    isArray: boolean
    notNull: boolean
    hasDefault: boolean
    isIdentity: boolean
    isComputed: boolean
  }
  export interface LiveObject {
    name: string
    kind: 'primary' | 'unique' | 'foreign' | 'check' | 'index' | 'expression'
    isConstraint: boolean
    columns: string[]
    descending?: boolean[]
    references?: TableName & {
      columns: string[]
      cascades: boolean
    }
  }
}

declare module 'released:private/runtime/server/database/replica' {
  import type { Pool } from 'pg'
  import type { WithPgClient } from 'postgraphile/@dataplan/pg'
  export class Replica {
    constructor(primary: Pool, pool: Pool)
    before(onPrimary: WithPgClient): WithPgClient
  }
}

declare module 'released:private/runtime/server/database/service' {
  import { makePgService as makeStockPgService } from 'postgraphile/adaptors/pg'
  export type PgService = GraphileConfig.PgServiceConfiguration
  export const makePgService: typeof makeStockPgService
}

declare module 'released:private/runtime/server/database/sql' {
  import type { PgClient } from 'postgraphile/@dataplan/pg'
  export type Database = PgClient
  export interface TableName {
    schema: string
    name: string
  }
}

declare module 'released:private/runtime/server/database/tables' {
  import type { Doctype, Field, Link } from 'released:private/runtime/schema/model/types'
  import {
    type LiveColumn,
    type LiveObject,
  } from 'released:private/runtime/server/database/catalogue'
  export interface Column extends LiveColumn {
    field: Field
    sql: string
  }
  export interface Relation extends Link {
    table: Table
    from: Column[]
    to: Column[]
  }
  export interface Table {
    name: string
    slug: string
    doctype: Doctype
    sql: string
    columns: Map<string, Column>
    columnNames: string[]
    key: Column[]
    identity: Column[]
    position?: Column
    relations: Map<string, Relation>
    inbound: {
      table: Table
      relation: Relation
    }[]
    owners: Table['inbound']
    objects: LiveObject[]
  }
  export interface Tables {
    all: readonly Table[]
    find: (nameOrSlug: string) => Table | undefined
    require: (nameOrSlug: string) => Table
    lookup: (nameOrSlug: string) => Doctype | undefined
    isUtf8: boolean
  }
}

declare module 'released:private/runtime/server/doctypes/load' {
  export function loadDoctypes(folders: string | readonly string[]): void
}

declare module 'released:private/runtime/server/graphql/context' {
  import type { CallerRequest } from 'released:private/runtime/server/identity/callers'
  export type ContextFactory<Request = CallerRequest, Context extends object = object> = (
    request: Request,
  ) => Context | Promise<Context>
  export function defineGraphQLContext<
    Context extends object,
    Request extends CallerRequest = CallerRequest,
  >(factory: ContextFactory<Request, Context>): ContextFactory<Request, Context>
}

declare module 'released:private/runtime/server/graphql/debug' {
  export function createDebugPlugin(): GraphileConfig.Plugin
}

declare module 'released:private/runtime/server/graphql/directives' {
  import { type JsonObject } from 'released:private/runtime/schema/json'
  export type DirectiveHandler = (
    value: unknown,
    args: JsonObject,
    variables: JsonObject,
    fieldName: string,
  ) => unknown
  export function registerDirective(signature: string, handler: DirectiveHandler): void
}

declare module 'released:private/runtime/server/graphql/operation-hooks' {
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type { StonecropUser } from 'released:private/runtime/server/access/user'
  export interface OperationContext {
    field: string
    args: JsonObject
    user: StonecropUser
  }
  type Before = (context: OperationContext) => unknown
  type After = (
    context: OperationContext & {
      result: unknown
    },
  ) => unknown
  export interface OperationHooks {
    beforeQuery?: Before
    afterQuery?: After
    beforeMutation?: Before
    afterMutation?: After
  }
  export function registerOperationHooks(field: string, hooks: OperationHooks): void
}

declare module 'released:private/runtime/server/graphql/plugin' {
  import type { Storage } from 'unstorage'
  import { type PgService } from 'released:private/runtime/server/database/service'
  import { type AuthOptions } from 'released:private/runtime/server/identity/callers'
  import { type Limits } from 'released:private/runtime/server/limits'
  import { type Server } from 'released:private/runtime/server/server'
  export interface StonecropPluginOptions {
    pkField?: string
    migrate?: boolean
    auth?: boolean | AuthOptions
    limits?: Partial<Limits>
    storage?: Storage
    basePath?: string
    readService?: PgService
  }
  export function createStonecropPlugin(options?: StonecropPluginOptions): GraphileConfig.Plugin
}

declare module 'released:private/runtime/server/graphql/preset' {
  export function createStonecropPreset(): GraphileConfig.Preset
}

declare module 'released:private/runtime/server/identity/callers' {
  import type { IncomingMessage } from 'node:http'
  import { type StonecropUser } from 'released:private/runtime/server/access/user'
  import { type PgService } from 'released:private/runtime/server/database/service'
  import type { Backend } from 'released:private/runtime/server/session'
  import { type SignIn } from 'released:private/runtime/server/identity/sign-in'
  export interface CallerRequest {
    headers: Headers
    node?: {
      req: IncomingMessage
    }
  }
  type MaybeUser = StonecropUser | null | undefined
  export type UserResolver<Request extends CallerRequest = CallerRequest> = (
    request: Request,
  ) => MaybeUser | Promise<MaybeUser>
  export interface AuthOptions {
    developer?: false | ((request: CallerRequest) => boolean)
  }
  export interface Caller {
    user: StonecropUser
    isForeign: boolean
  }
  export function defineStonecropUser<Request extends CallerRequest = CallerRequest>(
    resolve: UserResolver<Request>,
  ): UserResolver<Request>
  export class Identity {
    readonly isOn: boolean
    readonly signIn: SignIn | undefined
    constructor(auth: boolean | AuthOptions, backend: Backend, service: PgService)
    announce(): Promise<void>
    identify(request: CallerRequest | undefined): Promise<Caller>
    forget(): void
  }
}

declare module 'released:private/runtime/server/identity/sign-in' {
  import type { Auth } from 'better-auth'
  export interface SignIn {
    provider?: string
    load: () => Promise<Auth>
  }
}

declare module 'released:private/runtime/server/limits' {
  export interface Limits {
    defaultPageSize: number
    maxPageSize: number
    linkDepth: number
    filterDepth: number
    terms: number
    graphqlDepth: number
    aliases: number
    graphqlFields: number
    totalRows: number
    bodyBytes: number
    writeRows: number
    uploadBytes: number
    importBytes: number
    subscribers: number
    signInAttempts: number
    statementMs: number
    connectionMs: number
  }
}

declare module 'released:private/runtime/server/live/feed' {
  import { type PgService } from 'released:private/runtime/server/database/service'
  import type { Table, Tables } from 'released:private/runtime/server/database/tables'
  import type { Session } from 'released:private/runtime/server/session'
  import { type Hearer } from 'released:private/runtime/server/live/listener'
  import { Subscriber } from 'released:private/runtime/server/live/subscriber'
  export class Feed implements Hearer {
    constructor(service: PgService, tables: Tables)
    subscribe(session: Session, readable: readonly Table[], id?: string): Promise<Subscriber>
    hear(payload: string): void
    catchUp(): void
  }
}

declare module 'released:private/runtime/server/live/listener' {
  export interface Hearer {
    hear: (payload: string) => void
    catchUp: () => void
  }
}

declare module 'released:private/runtime/server/live/subscriber' {
  import type { ChangeEvent } from 'released:private/runtime/schema/api'
  import type { Table } from 'released:private/runtime/server/database/tables'
  import type { Session } from 'released:private/runtime/server/session'
  export class Subscriber implements AsyncIterableIterator<ChangeEvent> {
    readonly session: Session
    readonly tables: readonly Table[]
    readonly id: string | undefined
    constructor(
      session: Session,
      tables: readonly Table[],
      id: string | undefined,
      onEnd: () => void,
    )
    push(events: readonly ChangeEvent[]): void
    next(): Promise<IteratorResult<ChangeEvent>>
    return(): Promise<IteratorResult<ChangeEvent>>
    [Symbol.asyncIterator](): this
  }
}

declare module 'released:private/runtime/server/read/aggregate' {
  export interface AggregateArguments {
    filters?: unknown
    search?: string | null
    groupBy?: readonly string[] | null
    metrics: readonly string[]
  }
}

declare module 'released:private/runtime/server/read/condition' {
  import type { SqlWriter } from 'released:private/runtime/server/read/statement'
  export interface Condition {
    shape: string
    toSql: (sql: SqlWriter, alias: string) => string
  }
}

declare module 'released:private/runtime/server/read/fetch-handlers' {
  import type { PgClient } from 'postgraphile/@dataplan/pg'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type { Link } from 'released:private/runtime/schema/model/types'
  export type FetchHandler = (pgClient: PgClient, parentRecord: JsonObject, link: Link) => unknown
  export function registerFetchHandler(name: string, handler: FetchHandler): void
}

declare module 'released:private/runtime/server/read/history' {
  export interface HistoryArguments {
    id: string
    limit?: number | null
    offset?: number | null
  }
}

declare module 'released:private/runtime/server/read/statement' {
  import type { Access } from 'released:private/runtime/server/access/access'
  import type { Column, Relation, Table } from 'released:private/runtime/server/database/tables'
  import { type Session } from 'released:private/runtime/server/session'
  import { type Condition } from 'released:private/runtime/server/read/condition'
  export class SqlWriter {
    readonly session: Session
    constructor(
      session: Session,
      access: Access | undefined,
      aliases?: {
        count: number
      },
    )
    alias(): string
    rule(condition: Condition | undefined, alias: string): string | undefined
    where(table: Table, alias: string, conditions: readonly (string | undefined)[]): string
    column(column: Column, alias: string): string
    related(
      relation: Relation,
      source: string,
      alias: string,
      ...conditions: (string | undefined)[]
    ): string
  }
}

declare module 'released:private/runtime/server/server' {
  import type { GrafastExecutionArgs } from 'postgraphile/grafast'
  import type { GraphQLSchema } from 'postgraphile/graphql'
  import type { StonecropUser } from 'released:private/runtime/server/access/user'
  import type { Replica } from 'released:private/runtime/server/database/replica'
  import { type PgService } from 'released:private/runtime/server/database/service'
  import type { Identity } from 'released:private/runtime/server/identity/callers'
  import type { Backend } from 'released:private/runtime/server/session'
  export interface Server {
    backend: Backend
    identity: Identity
    service: PgService
    replica?: Replica
    gateway?: Gateway
  }
  export interface Gateway {
    own: GraphQLSchema
    admit: (root: string, field: string, user: StonecropUser) => boolean
    run: (args: GrafastExecutionArgs) => unknown
  }
}

declare module 'released:private/runtime/server/session' {
  import { LRUCache } from 'lru-cache'
  import type { Storage } from 'unstorage'
  import type { Access } from 'released:private/runtime/server/access/access'
  import type { PgSettings } from 'released:private/runtime/server/access/pg-settings'
  import type { Policy } from 'released:private/runtime/server/access/policy'
  import type { StonecropUser } from 'released:private/runtime/server/access/user'
  import type { Database } from 'released:private/runtime/server/database/sql'
  import type { Tables } from 'released:private/runtime/server/database/tables'
  import type { Limits } from 'released:private/runtime/server/limits'
  import type { Feed } from 'released:private/runtime/server/live/feed'
  export interface Backend {
    tables: Tables
    policy: Policy
    limits: Limits
    hasBookkeeping: boolean
    compiled: LRUCache<
      string,
      {
        text?: string
      }
    >
    storage: Storage
    basePath: string
    withOwnDatabase: WithDatabase
    feed: Feed
  }
  export interface Session extends Backend {
    user: StonecropUser
    access: Access
    pgSettings?: PgSettings
    isForeign: boolean
    rowsAsked: number
    trace?: (db: Database, text: string, values: unknown[]) => Promise<void>
  }
  export type WithDatabase = <Result>(work: (db: Database) => Promise<Result>) => Promise<Result>
}

declare module 'released:private/runtime/server/stitching/types' {
  import type { DocumentNode, ExecutionResult } from 'postgraphile/graphql'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  export interface RemoteRequest {
    document: DocumentNode
    variables?: JsonObject
    operationName?: string
    extensions?: {
      headers?: Record<string, string>
    }
  }
  export interface RemoteExecutorHooks<Context = Record<string, unknown>> {
    onRequest?: (request: RemoteRequest, context: Context) => unknown
    onResult?: (result: ExecutionResult, context: Context) => unknown
    onError?: (error: unknown, context: Context) => unknown
  }
  export const defineRemoteExecutorHooks: <Context = Record<string, unknown>>(
    hooks: RemoteExecutorHooks<Context>,
  ) => RemoteExecutorHooks<Context>
  interface Guarded {
    roles?: readonly string[]
  }
  export interface RemoteSettings extends Guarded {
    url: string
    headers?: Record<string, string>
    forwardHeaders?: readonly string[]
  }
}

declare module 'released:private/runtime/server/write/builtin-handlers' {
  export function registerBuiltinHandlers(): void
}

declare module 'released:private/runtime/server/write/handlers' {
  import type { PgClient } from 'postgraphile/@dataplan/pg'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type { Doctype } from 'released:private/runtime/schema/model/types'
  import type { DoctypeName, DoctypeRecord } from 'released:private/runtime/schema/record'
  import type { StonecropUser } from 'released:private/runtime/server/access/user'
  import type { StonecropApi } from 'released:private/runtime/server/api'
  interface WriteContext<Row> {
    pgClient: PgClient
    stonecrop: StonecropApi
    user: StonecropUser
    doctype: Doctype
    action: string
    record: Row
    previous: Row | undefined
  }
  export interface ActionContext<Row = JsonObject> extends WriteContext<Row> {
    args: JsonObject
  }
  export interface HookContext<Row = JsonObject> extends WriteContext<Row> {
    operation: 'create' | 'update' | 'delete'
  }
  export type ActionHandler<Row = JsonObject> = (
    args: unknown,
    context: ActionContext<Row>,
  ) => unknown
  export interface DoctypeHooks<Row = JsonObject> {
    beforeWrite?: (context: HookContext<Row>) => unknown
    afterWrite?: (context: HookContext<Row>) => unknown
    afterCommit?: (context: Omit<HookContext<Row>, 'pgClient' | 'stonecrop'>) => unknown
  }
  export function registerHandler<Name extends DoctypeName = never>(
    name: string,
    handler: ActionHandler<[Name] extends [never] ? JsonObject : DoctypeRecord<Name>>,
  ): void
  export function registerHooks<Name extends DoctypeName>(
    doctype: Name,
    hooks: DoctypeHooks<DoctypeRecord<Name>>,
  ): void
}

declare module 'released:private/runtime/ui/components' {
  export { default as ActionSet } from 'released:private/runtime/ui/desktop/ActionSet'
  export { default as CommandPalette } from 'released:private/runtime/ui/desktop/CommandPalette'
  export { default as Desktop } from 'released:private/runtime/ui/desktop/Desktop'
  export { default as SheetNav } from 'released:private/runtime/ui/desktop/SheetNav'
  export { default as ACheckbox } from 'released:private/runtime/ui/form/ACheckbox'
  export { default as AComboBox } from 'released:private/runtime/ui/form/AComboBox'
  export { default as ADate } from 'released:private/runtime/ui/form/ADate'
  export { default as ADatePicker } from 'released:private/runtime/ui/form/ADatePicker'
  export { default as ADropdown } from 'released:private/runtime/ui/form/ADropdown'
  export { default as AFieldset } from 'released:private/runtime/ui/form/AFieldset'
  export { default as AFileAttach } from 'released:private/runtime/ui/form/AFileAttach'
  export { default as AForm } from 'released:private/runtime/ui/form/AForm'
  export { default as AFormLink } from 'released:private/runtime/ui/form/AFormLink'
  export { default as ANumericInput } from 'released:private/runtime/ui/form/ANumericInput'
  export { default as ATextInput } from 'released:private/runtime/ui/form/ATextInput'
  export { default as StonecropInspector } from 'released:private/runtime/ui/inspector/StonecropInspector'
  export { default as ATable } from 'released:private/runtime/ui/table/ATable'
}

declare module 'released:private/runtime/ui/config' {
  import { type App, type Component } from 'vue'
  import type { FieldTypeName } from 'released:private/runtime/schema/field-types/index'
  import type { DesktopEvents } from 'released:private/runtime/ui/desktop/types'
  import type { Strings } from 'released:private/runtime/ui/strings'
  export type FieldOverride =
    | Component
    | {
        form?: Component
        display?: Component
      }
  export type ButtonKind = 'save' | 'create' | 'delete' | 'action' | 'cancel' | 'page' | 'default'
  export type LayoutPart = 'sidebar' | 'header' | 'table' | 'tabs' | 'menu' | 'notice'
  export interface StonecropConfig {
    locale?: string
    timeZone?: string
    strings?: Partial<Strings>
    types?: Partial<Record<FieldTypeName, FieldOverride>>
    fields?: Record<string, FieldOverride>
    buttons?: Partial<Record<ButtonKind, Component>>
    layout?: Partial<Record<LayoutPart, Component>>
    pages?: Record<
      string,
      {
        list?: Component
        record?: Component
        create?: Component
      }
    >
    on?: {
      [Name in keyof DesktopEvents]?: (payload: DesktopEvents[Name]) => void
    }
  }
  export function configureStonecrop(app: App, config: StonecropConfig): void
}

declare module 'released:private/runtime/ui/desktop/ActionSet' {
  import type { ActionElements } from 'released:private/runtime/ui/desktop/types'
  type __VLS_Props = {
    elements?: readonly ActionElements[]
  }
  const __VLS_export: import('vue').DefineComponent<
    __VLS_Props,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      actionClick: (label: string, action: (() => unknown) | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_Props> &
      Readonly<{
        onActionClick?: ((label: string, action: (() => unknown) | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/desktop/CommandPalette' {
  import type { Command } from 'released:private/runtime/ui/desktop/types'
  export interface PaletteProps {
    commands?: (text: string) => readonly Command[]
    search?: (text: string) => readonly Command[] | Promise<readonly Command[]>
    placeholder?: string
  }
  type __VLS_Props = PaletteProps
  type __VLS_ModelProps = {
    open?: boolean
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:open': (value: boolean) => any
      select: (command: Command) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:open'?: ((value: boolean) => any) | undefined
        onSelect?: ((command: Command) => any) | undefined
      }>,
    {
      open: boolean
    },
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/desktop/Desktop' {
  import { type DesktopContext } from 'released:private/runtime/ui/desktop/context'
  import type {
    ActionEventPayload,
    NavigationTarget,
    RouteAdapter,
  } from 'released:private/runtime/ui/desktop/types'
  type __VLS_Props = {
    availableDoctypes?: readonly string[]
    routeAdapter?: RouteAdapter
    confirmFn?: (message: string) => boolean | Promise<boolean>
  }
  type __VLS_Slots = {
    default?: () => unknown
    view?: () => unknown
    account?: (props: { caller: DesktopContext['caller']['value'] }) => unknown
  }
  const __VLS_base: import('vue').DefineComponent<
    __VLS_Props,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      action: (payload: ActionEventPayload) => any
      save: (
        payload: {
          before: import('released:private/runtime/schema/json').JsonObject | undefined
          changedFields: string[]
        } & {
          doctype: string
          recordId: string | undefined
          record: import('released:private/runtime/schema/json').JsonObject
        },
      ) => any
      page: (payload: { doctype: string; page: number; offset: number; limit: number }) => any
      button: (
        payload: import('released:private/runtime/ui/types').FieldButtonEvent & {
          doctype: string
          recordId: string | undefined
          record: import('released:private/runtime/schema/json').JsonObject
        },
      ) => any
      blur: (
        payload: import('released:private/runtime/ui/types').FieldChange & {
          doctype: string
          recordId: string | undefined
          record: import('released:private/runtime/schema/json').JsonObject
        },
      ) => any
      update: (
        payload: import('released:private/runtime/ui/types').FieldChange & {
          doctype: string
          recordId: string | undefined
          record: import('released:private/runtime/schema/json').JsonObject
        },
      ) => any
      'row:select': (
        payload: object & {
          doctype: string
          recordId: string | undefined
          record: import('released:private/runtime/schema/json').JsonObject
        },
      ) => any
      navigate: (target: NavigationTarget) => any
      'record:open': (
        payload: import('released:private/runtime/ui/desktop/types').RecordOpenEventPayload,
      ) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_Props> &
      Readonly<{
        onAction?: ((payload: ActionEventPayload) => any) | undefined
        onSave?:
          | ((
              payload: {
                before: import('released:private/runtime/schema/json').JsonObject | undefined
                changedFields: string[]
              } & {
                doctype: string
                recordId: string | undefined
                record: import('released:private/runtime/schema/json').JsonObject
              },
            ) => any)
          | undefined
        onPage?:
          | ((payload: { doctype: string; page: number; offset: number; limit: number }) => any)
          | undefined
        onButton?:
          | ((
              payload: import('released:private/runtime/ui/types').FieldButtonEvent & {
                doctype: string
                recordId: string | undefined
                record: import('released:private/runtime/schema/json').JsonObject
              },
            ) => any)
          | undefined
        onBlur?:
          | ((
              payload: import('released:private/runtime/ui/types').FieldChange & {
                doctype: string
                recordId: string | undefined
                record: import('released:private/runtime/schema/json').JsonObject
              },
            ) => any)
          | undefined
        onUpdate?:
          | ((
              payload: import('released:private/runtime/ui/types').FieldChange & {
                doctype: string
                recordId: string | undefined
                record: import('released:private/runtime/schema/json').JsonObject
              },
            ) => any)
          | undefined
        'onRow:select'?:
          | ((
              payload: object & {
                doctype: string
                recordId: string | undefined
                record: import('released:private/runtime/schema/json').JsonObject
              },
            ) => any)
          | undefined
        onNavigate?: ((target: NavigationTarget) => any) | undefined
        'onRecord:open'?:
          | ((
              payload: import('released:private/runtime/ui/desktop/types').RecordOpenEventPayload,
            ) => any)
          | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const __VLS_export: __VLS_WithSlots<typeof __VLS_base, __VLS_Slots>
  const _default: typeof __VLS_export
  export default _default
  type __VLS_WithSlots<T, S> = T & {
    new (): {
      $slots: S
    }
  }
}

declare module 'released:private/runtime/ui/desktop/SheetNav' {
  import type { Sheet } from 'released:private/runtime/ui/desktop/types'
  type __VLS_Props = {
    sheets: readonly Sheet[]
    current?: string
  }
  const __VLS_export: import('vue').DefineComponent<
    __VLS_Props,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      close: (sheet: Sheet) => any
      select: (sheet: Sheet) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_Props> &
      Readonly<{
        onClose?: ((sheet: Sheet) => any) | undefined
        onSelect?: ((sheet: Sheet) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/desktop/context' {
  import { type ComputedRef, type ShallowReactive } from 'vue'
  import type { CallerDescription, DoctypeSummary } from 'released:private/runtime/schema/api'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type {
    ActionEventPayload,
    Command,
    DesktopEvents,
  } from 'released:private/runtime/ui/desktop/types'
  import type { Navigation } from 'released:private/runtime/ui/desktop/use-navigation'
  export interface OpenForm {
    isDirty: () => boolean
    snapshot: () => Omit<ActionEventPayload, 'name'>
    run: (action: string) => Promise<boolean>
    commands: () => Command[]
  }
  export interface Overlay {
    doctype: string
    recordId?: string
    values?: JsonObject
  }
  export interface DesktopContext extends Navigation {
    doctypes: ComputedRef<DoctypeSummary[]>
    caller: ComputedRef<CallerDescription | undefined>
    forms: ShallowReactive<OpenForm[]>
    openOverlay: (overlay: Overlay) => void
    setSheet: (doctype: string, recordId: string, title: string | undefined) => void
    confirm: (message: string, label?: string) => Promise<boolean>
    toast: (message: string, isError?: boolean) => void
    tell: <Name extends keyof DesktopEvents>(name: Name, payload: DesktopEvents[Name]) => void
    delegate: (payload: ActionEventPayload) => boolean
  }
}

declare module 'released:private/runtime/ui/desktop/types' {
  import type { UnwrapNestedRefs } from 'vue'
  import type { ListState } from 'released:private/runtime/core/records/use-list'
  import type { RecordState } from 'released:private/runtime/core/records/use-record'
  import type { ResolvedDoctypeMeta } from 'released:private/runtime/schema/api'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type { DoctypeName, DoctypeRecord } from 'released:private/runtime/schema/record'
  import type { FieldButtonEvent, FieldChange, FormField } from 'released:private/runtime/ui/types'
  export type DesktopView = 'doctypes' | 'records' | 'record'
  export type Query = Readonly<Record<string, string | readonly string[] | undefined>>
  export interface NavigationTarget {
    view: DesktopView
    doctype?: string
    recordId?: string
    isNew?: boolean
    query?: Query
    replace?: boolean
  }
  export interface RouteAdapter {
    getCurrentDoctype: () => string
    getCurrentRecordId: () => string
    getCurrentView: () => DesktopView
    navigate: (target: NavigationTarget) => unknown
    isNewRecord?: () => boolean
    getQuery?: () => Query
    getHref?: (target: NavigationTarget) => string
    beforeLeave?: (mayLeave: () => Promise<boolean>) => () => void
  }
  export interface RecordOpenEventPayload {
    doctype: string
    recordId: string
  }
  export interface ActionEventPayload extends RecordOpenEventPayload {
    name: string
    data: JsonObject
  }
  type OnRecord<Payload> = Payload & {
    doctype: string
    recordId: string | undefined
    record: JsonObject
  }
  export interface DesktopEvents {
    navigate: NavigationTarget
    'record:open': RecordOpenEventPayload
    update: OnRecord<FieldChange>
    blur: OnRecord<FieldChange>
    button: OnRecord<FieldButtonEvent>
    save: OnRecord<{
      before: JsonObject | undefined
      changedFields: string[]
    }>
    'row:select': OnRecord<object>
    page: {
      doctype: string
      page: number
      offset: number
      limit: number
    }
  }
  export interface DesktopMethods {
    navigateToDoctype: (doctype: string) => Promise<void>
    openRecord: (recordId: string, doctype?: string) => Promise<void>
    createNewRecord: (doctype?: string) => Promise<void>
    handleDelete: (recordId?: string) => Promise<void>
    emitAction: (name: string, data?: JsonObject) => void
  }
  export interface BaseElement {
    label: string
    show?: boolean
  }
  export interface ElementAction extends BaseElement {
    link?: string
    action?: () => unknown
    disabled?: boolean
    variant?: 'primary' | 'secondary' | 'danger'
  }
  export type ButtonElement = ElementAction & {
    type: 'button'
    kind?: 'save' | 'create' | 'delete' | 'action'
  }
  export type DropdownElement = BaseElement & {
    type: 'dropdown'
    actions: readonly ElementAction[]
  }
  export type ActionElements = ButtonElement | DropdownElement
  export interface Command {
    title: string
    description?: string
    action?: () => unknown
  }
  export interface Sheet {
    key: string
    title: string
    href?: string
  }
  export interface ListPageProps<Name extends DoctypeName = DoctypeName> {
    meta: ResolvedDoctypeMeta
    list: UnwrapNestedRefs<ListState<DoctypeRecord<Name>>>
    columns: FormField[]
    open: (record: { _id: string }) => Promise<void>
    create: () => Promise<void>
    goToPage: (page: number) => Promise<void>
  }
  export interface RecordPageProps<Name extends DoctypeName = DoctypeName> {
    meta: ResolvedDoctypeMeta
    form: UnwrapNestedRefs<RecordState<DoctypeRecord<Name>>>
    schema: FormField[]
    run: (action: string) => Promise<boolean>
    back: () => Promise<void>
  }
  export interface SidebarProps {
    items: readonly {
      label: string
      href?: string
      isCurrent: boolean
      open: () => unknown
    }[]
    openPalette: () => void
  }
  export interface HeaderProps {
    title: string
    parent?: {
      label: string
      href?: string
      open: () => unknown
    }
    state?: string
    states?: readonly string[]
    level?: 1 | 2
  }
}

declare module 'released:private/runtime/ui/desktop/use-navigation' {
  import { type ComputedRef } from 'vue'
  import type { NavigationTarget } from 'released:private/runtime/ui/desktop/types'
  export interface Navigation {
    place: ComputedRef<Required<Omit<NavigationTarget, 'replace'>>>
    go: (target: NavigationTarget, isForced?: boolean) => Promise<void>
    hrefOf: (target: NavigationTarget) => string
  }
}

declare module 'released:private/runtime/ui/form/ACheckbox' {
  import type { InputProps } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps
  type __VLS_ModelProps = {
    modelValue?: boolean | null
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: boolean | null | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?: ((value: boolean | null | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/AComboBox' {
  import type { InputProps } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps & {
    options?: readonly string[]
  }
  type __VLS_ModelProps = {
    modelValue?: string | null
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: string | null | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?: ((value: string | null | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/ADate' {
  import type { FieldOptions } from 'released:private/runtime/schema/definitions/field'
  import type { InputProps } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps & {
    fieldtype?: 'Date' | 'Time' | 'Datetime'
    options?: FieldOptions
  }
  type __VLS_ModelProps = {
    modelValue?: string | null
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: string | null | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?: ((value: string | null | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/ADatePicker' {
  import type { InputProps } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps
  type __VLS_ModelProps = {
    modelValue?: string | null
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: string | null | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?: ((value: string | null | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/ADropdown' {
  import type { InputProps } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps & {
    options?: readonly (
      | string
      | {
          value: string
          label: string
        }
    )[]
    isFilled?: boolean
  }
  type __VLS_ModelProps = {
    modelValue?: string | null
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: string | null | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?: ((value: string | null | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/AFieldset' {
  type __VLS_Props = {
    label?: string
    collapsible?: boolean
  }
  type __VLS_ModelProps = {
    open?: boolean
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_template: () => {
    __VLS_Slots: {
      default?: (props: {}) => any
    } & {
      default?: (props: {}) => any
    }
  }
  type __VLS_Slots = ReturnType<typeof __VLS_template>['__VLS_Slots']
  const __VLS_base: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:open': (value: boolean) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:open'?: ((value: boolean) => any) | undefined
      }>,
    {
      collapsible: boolean
      open: boolean
    },
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const __VLS_export: __VLS_WithSlots<typeof __VLS_base, __VLS_Slots>
  const _default: typeof __VLS_export
  export default _default
  type __VLS_WithSlots<T, S> = T & {
    new (): {
      $slots: S
    }
  }
}

declare module 'released:private/runtime/ui/form/AFileAttach' {
  import type { Attachment } from 'released:private/runtime/schema/api'
  import type { InputProps } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps & {
    upload?: (file: File) => Promise<Attachment>
    accept?: string
    multiple?: boolean
  }
  type __VLS_ModelProps = {
    modelValue?: Attachment | Attachment[] | null
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: Attachment | Attachment[] | null | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?:
          ((value: Attachment | Attachment[] | null | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/AForm' {
  import type { FieldErrors } from 'released:private/runtime/schema/errors'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type {
    FieldButtonEvent,
    FieldChange,
    FormField,
    FormLayout,
    FormMode,
  } from 'released:private/runtime/ui/types'
  type __VLS_Props = {
    schema?: readonly FormField[]
    data?: JsonObject
    mode?: FormMode
    layout?: FormLayout
    errors?: FieldErrors
    doctype?: string
  }
  const __VLS_export: import('vue').DefineComponent<
    __VLS_Props,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      button: (event: FieldButtonEvent) => any
      blur: (change: FieldChange) => any
      'update:data': (data: JsonObject) => any
      update: (change: FieldChange) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_Props> &
      Readonly<{
        onButton?: ((event: FieldButtonEvent) => any) | undefined
        onBlur?: ((change: FieldChange) => any) | undefined
        'onUpdate:data'?: ((data: JsonObject) => any) | undefined
        onUpdate?: ((change: FieldChange) => any) | undefined
      }>,
    {
      schema: readonly FormField[]
      mode: FormMode
      data: JsonObject
    },
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/AFormLink' {
  import type { AFormLinkValue, InputProps, LinkFilter } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps & {
    doctype?: string
    filterFunction?: LinkFilter
    isAsync?: boolean
    formatter?: (value: AFormLinkValue) => string
    icon?: 'arrow-right' | 'chevron-right'
    placeholder?: string
  }
  type __VLS_ModelProps = {
    modelValue?: AFormLinkValue | null
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: AFormLinkValue | null | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?: ((value: AFormLinkValue | null | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/ANumericInput' {
  import type { FieldOptions } from 'released:private/runtime/schema/definitions/field'
  import type { InputProps } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps & {
    fieldtype?: 'Int' | 'Float' | 'Decimal' | 'Currency' | 'Quantity' | 'Duration'
    options?: FieldOptions
  }
  type __VLS_ModelProps = {
    modelValue?: unknown
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: unknown) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?: ((value: unknown) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/form/ATextInput' {
  import type { InputProps } from 'released:private/runtime/ui/types'
  type __VLS_Props = InputProps & {
    multiline?: boolean
    placeholder?: string
    type?: string
    autocomplete?: string
  }
  type __VLS_ModelProps = {
    modelValue?: string | null
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_export: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      'update:modelValue': (value: string | null | undefined) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        'onUpdate:modelValue'?: ((value: string | null | undefined) => any) | undefined
      }>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/inspector/StonecropInspector' {
  import type { Stonecrop } from 'released:private/runtime/core/stonecrop'
  type __VLS_Props = {
    stonecrop?: Stonecrop
  }
  const __VLS_export: import('vue').DefineComponent<
    __VLS_Props,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {},
    string,
    import('vue').PublicProps,
    Readonly<__VLS_Props> & Readonly<{}>,
    {},
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const _default: typeof __VLS_export
  export default _default
}

declare module 'released:private/runtime/ui/install' {
  import type { App } from 'vue'
  import { type StonecropConfig } from 'released:private/runtime/ui/config'
  export function install(app: App, config?: StonecropConfig): void
}

declare module 'released:private/runtime/ui/parts/types' {
  import type { ButtonKind } from 'released:private/runtime/ui/config'
  export interface ButtonProps {
    label: string
    kind?: ButtonKind
    variant?: 'primary' | 'secondary' | 'quiet' | 'danger'
    type?: 'button' | 'submit'
    icon?: string
    iconOnly?: boolean
    href?: string
    disabled?: boolean
  }
  export interface MenuItem {
    label: string
    action: () => void
    disabled?: boolean
    isDangerous?: boolean
  }
  export interface MenuProps {
    items: readonly MenuItem[]
    returnFocus?: () => void
  }
  export interface NoticeProps {
    kind: 'empty' | 'error' | 'forbidden' | 'not-found'
    title: string
    message?: string
  }
  export interface TabsProps {
    labels: readonly string[]
    invalid?: readonly boolean[]
    isLazy?: boolean
  }
}

declare module 'released:private/runtime/ui/strings' {
  export const STRINGS: {
    yes: string
    no: string
    cancel: string
    close: string
    remove: string
    removeItem: string
    loading: string
    noResults: string
    untitled: string
    emptyValue: string
    required: string
    invalidJson: string
    numberedOnSave: string
    yearPlace: string
    monthPlace: string
    dayPlace: string
    timePlace: string
    durationExample: string
    openCalendar: string
    previousMonth: string
    nextMonth: string
    rangeStart: string
    rangeEnd: string
    openLinked: string
    chooseFile: string
    replaceFile: string
    uploading: string
    noUpload: string
    waitForUpload: string
    addChild: string
    hasErrors: string
    row: string
    rowActions: string
    addRow: string
    removeRow: string
    expandRow: string
    selectRow: string
    selectAll: string
    moveUp: string
    moveDown: string
    rowCount: string
    rowError: string
    noRows: string
    columnMenu: string
    sortAscending: string
    sortDescending: string
    clearSort: string
    filterByColumn: string
    pinColumn: string
    unpinColumn: string
    hideColumn: string
    showColumn: string
    home: string
    doctypes: string
    menu: string
    skipToContent: string
    search: string
    searchEverything: string
    goTo: string
    action: string
    openRecords: string
    closeSheet: string
    switchTheme: string
    noDoctypes: string
    noDoctypesHelp: string
    noAccess: string
    noAccessHelp: string
    notFound: string
    forbidden: string
    signInNeeded: string
    failed: string
    tryAgain: string
    newRecord: string
    searchList: string
    searchIn: string
    filter: string
    filterField: string
    filterOperator: string
    filterValue: string
    addFilter: string
    clearFilters: string
    equals: string
    not: string
    contains: string
    startsWith: string
    endsWith: string
    lt: string
    lte: string
    gt: string
    gte: string
    has: string
    empty: string
    filled: string
    views: string
    viewName: string
    saveView: string
    chart: string
    groupBy: string
    measure: string
    count: string
    sumOf: string
    moreGroups: string
    selected: string
    confirmBulk: string
    bulkDone: string
    emptyList: string
    noMatches: string
    range: string
    rangeOf: string
    previousPage: string
    nextPage: string
    transfer: string
    exportAs: string
    exporting: string
    exportFailed: string
    importFile: string
    import: string
    importInto: string
    importChoose: string
    importHelp: string
    importChecking: string
    importSaving: string
    importPlan: string
    importDone: string
    importProblems: string
    importLine: string
    importCell: string
    importPreview: string
    importColumns: string
    chooseField: string
    leaveOut: string
    sheet: string
    decimal: string
    dateOrder: string
    dayFirst: string
    monthFirst: string
    encoding: string
    save: string
    saved: string
    unsaved: string
    delete: string
    more: string
    discard: string
    actionDone: string
    confirmAction: string
    confirmDelete: string
    confirmBulkDelete: string
    confirmLeave: string
    conflict: string
    conflictMine: string
    conflictTheirs: string
    keepMine: string
    keepTheirs: string
    related: string
    linkExisting: string
    unlink: string
    history: string
    noHistory: string
    showMore: string
    created: string
    edited: string
    rowAdded: string
    rowChanged: string
    rowRemoved: string
    rowMoved: string
    moreRows: string
    signIn: string
    signInWith: string
    signInOff: string
    signInRefused: string
    signOut: string
    account: string
    email: string
    name: string
    roles: string
    password: string
    currentPassword: string
    newPassword: string
    changePassword: string
    passwordChanged: string
    passwordOnAdd: string
    passwordOnChange: string
    users: string
    addUser: string
    noUsers: string
    apiKeys: string
    keyName: string
    addKey: string
    keyOnce: string
  }
  export type Strings = typeof STRINGS
}

declare module 'released:private/runtime/ui/table/ATable' {
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type {
    ColumnView,
    RowEdit,
    TableProps,
    TableSort,
  } from 'released:private/runtime/ui/table/types'
  type __VLS_Props = TableProps
  type __VLS_Slots = {
    expansion?: (props: { row: JsonObject; index: number }) => unknown
    empty?: () => unknown
  }
  type __VLS_ModelProps = {
    sort?: TableSort | undefined
    view?: ColumnView
    selected?: readonly string[]
  }
  type __VLS_PublicProps = __VLS_Props & __VLS_ModelProps
  const __VLS_base: import('vue').DefineComponent<
    __VLS_PublicProps,
    {},
    {},
    {},
    {},
    import('vue').ComponentOptionsMixin,
    import('vue').ComponentOptionsMixin,
    {
      edit: (edits: readonly RowEdit[]) => any
      filter: (fieldname: string) => any
      'update:sort': (value: TableSort | undefined) => any
      'update:view': (value: ColumnView) => any
      'update:selected': (value: readonly string[]) => any
      'update:rows': (rows: JsonObject[]) => any
      'row:open': (row: JsonObject) => any
      'row:select': (row: JsonObject) => any
    },
    string,
    import('vue').PublicProps,
    Readonly<__VLS_PublicProps> &
      Readonly<{
        onEdit?: ((edits: readonly RowEdit[]) => any) | undefined
        onFilter?: ((fieldname: string) => any) | undefined
        'onUpdate:sort'?: ((value: TableSort | undefined) => any) | undefined
        'onUpdate:view'?: ((value: ColumnView) => any) | undefined
        'onUpdate:selected'?: ((value: readonly string[]) => any) | undefined
        'onUpdate:rows'?: ((rows: JsonObject[]) => any) | undefined
        'onRow:open'?: ((row: JsonObject) => any) | undefined
        'onRow:select'?: ((row: JsonObject) => any) | undefined
      }>,
    {
      mode: import('released:private/runtime/ui/types').FormMode
      rows: readonly JsonObject[]
      reorderable: boolean
      view: ColumnView
      selected: readonly string[]
    },
    {},
    {},
    {},
    string,
    import('vue').ComponentProvideOptions,
    false,
    {},
    any
  >
  const __VLS_export: __VLS_WithSlots<typeof __VLS_base, __VLS_Slots>
  const _default: typeof __VLS_export
  export default _default
  type __VLS_WithSlots<T, S> = T & {
    new (): {
      $slots: S
    }
  }
}

declare module 'released:private/runtime/ui/table/types' {
  import type { FieldErrors } from 'released:private/runtime/schema/errors'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  import type { FormField, FormMode } from 'released:private/runtime/ui/types'
  export interface TableSort {
    fieldname: string
    descending: boolean
  }
  export interface ColumnView {
    sizes?: Record<string, number>
    pinned?: string[]
    shown?: Record<string, boolean>
  }
  export interface RowEdit {
    row: JsonObject
    index: number
    values: JsonObject
  }
  export interface TableProps {
    columns: readonly FormField[]
    rows?: readonly JsonObject[]
    mode?: FormMode
    label?: string
    doctype?: string
    error?: string
    errors?: FieldErrors
    createRow?: () => JsonObject
    fixedRows?: boolean
    reorderable?: boolean
    expandable?: boolean
    canEditRow?: (row: JsonObject) => boolean
    rowKey?: (row: JsonObject) => string
    rowLink?: (row: JsonObject) => string
    manualSort?: boolean
    canFilter?: (column: FormField) => boolean
  }
}

declare module 'released:private/runtime/ui/types' {
  import type { DoctypeMeta } from 'released:private/runtime/schema/definitions/doctype'
  import type { FieldMeta } from 'released:private/runtime/schema/definitions/field'
  import type { ValueSpec } from 'released:private/runtime/schema/field-types/field-type'
  import type { JsonObject } from 'released:private/runtime/schema/json'
  export type FormMode = 'edit' | 'read' | 'display'
  export type FormLayout = NonNullable<DoctypeMeta['layout']>
  export type FieldButton = NonNullable<FieldMeta['buttons']>[number]
  export interface AFormLinkValue {
    id: string | number
    displayText?: string
    [extra: string]: unknown
  }
  export type LinkFilter = (search: string) => AFormLinkValue[] | Promise<AFormLinkValue[]>
  export interface AFormLinkNavigator {
    navigate: (doctype: string, id: string | number) => void
  }
  export type FormField = Pick<FieldMeta, 'fieldname'> &
    Partial<FieldMeta> & {
      schema?: readonly FormField[]
      doctype?: string
      key?: ValueSpec
      createRow?: () => JsonObject
      reorderable?: boolean
      collapsible?: boolean
      setOnce?: boolean
      filterFunction?: LinkFilter
    }
  export interface InputProps {
    label?: string
    mode?: FormMode
    help?: string
    error?: string
    required?: boolean
    disabled?: boolean
    bare?: boolean
  }
  export interface FieldComponentProps extends InputProps {
    field: FormField
    record: JsonObject
  }
  export interface FieldChange {
    fieldname: string
    value: unknown
  }
  export interface FieldButtonEvent extends FieldChange {
    button: FieldButton
  }
}

declare module 'released:private/src/codegen/sdk/generate' {
  export interface SdkOptions {
    schema: string
    output: string
    operations?: string | readonly string[]
    emitFilterBuilder?: boolean
    emitManifest?: boolean
    depth?: number
  }
  export function generateSdk(options: SdkOptions): Promise<void>
}

declare module 'released:private/src/generate/tables/convert' {
  import type { FieldMeta } from 'released:private/runtime/schema/definitions/field'
  export interface ConversionOptions {
    inheritanceMode?: 'flatten' | 'reference'
    useCamelCase?: boolean
    includeUnmappedMeta?: boolean
    schema?: string
    exclude?: readonly string[]
    typeOverrides?: Readonly<Record<string, Partial<FieldMeta>>>
  }
}

declare module 'released:private/src/nuxt/graphql-options' {
  import type { CacheSettings } from 'released:private/runtime/nuxt/app/graphql/query-cache'
  import type { RemoteSettings } from 'released:private/runtime/server/stitching/types'
  export interface LocalSchemaOptions extends Pick<RemoteSettings, 'roles'> {
    type: 'local'
    path: string
  }
  export interface RemoteSchemaOptions extends RemoteSettings {
    type: 'remote'
    hooks?: string[]
    sdl?: string
  }
  export interface GraphQLOptions {
    url?: string
    debug?: boolean
    preset?: string | Record<string, unknown>
    documents?: string | string[]
    schemas?: Record<string, LocalSchemaOptions | RemoteSchemaOptions>
    context?: string[]
    cache?: CacheSettings
    saveSDL?: string
    saveConfig?: string
  }
}

declare module 'released:private/src/nuxt/options' {
  import type { NuxtPage } from '@nuxt/schema'
  import type { FieldMeta } from 'released:private/runtime/schema/definitions/field'
  import { type Limits } from 'released:private/runtime/server/limits'
  import { type GraphQLOptions } from 'released:private/src/nuxt/graphql-options'
  export interface ParsedDoctype {
    fileName: string
    data: {
      name?: string
      slug?: string
      [key: string]: unknown
    }
    fields: FieldMeta[]
  }
  export type RouteStrategyFn = (doctypes: ParsedDoctype[]) => NuxtPage[]
  export interface DatabaseOptions {
    url?: string
    readUrl?: string
    embedded?: boolean | string
    migrate?: boolean
    schemas?: string[]
    poolSize?: number
  }
  export interface ModuleOptions {
    doctypesDir?: string
    pageComponent?: string
    routeStrategy?: RouteStrategyFn
    pages?: boolean
    routePrefix?: string
    docbuilder?: boolean
    theme?: boolean
    server?: boolean
    database?: DatabaseOptions
    graphql?: GraphQLOptions
    auth?: boolean
    limits?: Partial<Limits>
  }
}

declare module 'released:server-auto-imports' {
  export { registerHandler as registerHandler } from 'released:private/runtime/server/write/handlers'
  export { registerHooks as registerHooks } from 'released:private/runtime/server/write/handlers'
  export { registerBuiltinHandlers as registerBuiltinHandlers } from 'released:private/runtime/server/write/builtin-handlers'
  export { registerFetchHandler as registerFetchHandler } from 'released:private/runtime/server/read/fetch-handlers'
  export { defineStonecropAbility as defineStonecropAbility } from 'released:private/runtime/server/access/casl'
  export { definePgSettings as definePgSettings } from 'released:private/runtime/server/access/pg-settings'
  export { registerOperationHooks as registerOperationHooks } from 'released:private/runtime/server/graphql/operation-hooks'
  export { registerDirective as registerDirective } from 'released:private/runtime/server/graphql/directives'
  export { defineRemoteExecutorHooks as defineRemoteExecutorHooks } from 'released:private/runtime/server/stitching/types'
  export { StonecropError as StonecropError } from 'released:private/runtime/schema/errors'
  export { useStonecropServer as useStonecropServer } from 'released:private/runtime/nuxt/nitro/utils'
  export { defineStonecropUser as defineStonecropUser } from 'released:private/runtime/nuxt/nitro/utils'
  export { defineGraphQLContext as defineGraphQLContext } from 'released:private/runtime/nuxt/nitro/utils'
  export { useGraphQLOperation as useGraphQLOperation } from 'released:private/runtime/nuxt/nitro/operations'
}
