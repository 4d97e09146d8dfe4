/** The modules that the Nuxt module, and Nuxt itself, generate in the app. */

declare module '#build/stonecrop/app.mjs' {
  /** The path of the GraphQL endpoint, below the app's base URL; null for a front end alone. */
  export const endpoint: string | null
  export const routePrefix: string
  export const hasAuth: boolean
  export const hasBuilder: boolean
  /** In development, what is wrong with the doctype files. */
  export const problem: string | null
}

declare module '#build/stonecrop/doctypes.mjs' {
  /** The doctypes of a front end alone, which has no server to ask. */
  export const doctypes: import('../schema/api.ts').ResolvedDoctypeMeta[]
}

declare module '#build/stonecrop/menu.mjs' {
  /**
   * The doctypes that a front end alone lists. With a server it is empty, and the server is asked.
   */
  export const slugs: string[]
}

declare module '#stonecrop/server' {
  export const settings: import('./nitro/settings.ts').NitroSettings
  export const preset: GraphileConfig.Preset | undefined
  export const loadBuilder: (() => Promise<typeof import('./nitro/builder.ts')>) | undefined
  export const loadStitching:
    | ((
        remotes: import('./nitro/settings.ts').NitroSecrets['remotes'],
      ) => Promise<GraphileConfig.Plugin>)
    | undefined
}

declare module '#build/stonecrop/operations.mjs' {
  export const texts: import('../schema/operations.ts').OperationTexts
  export const cache: import('./app/graphql/query-cache.ts').CacheSettings
}

declare module '#stonecrop/operations' {
  export const texts: import('../schema/operations.ts').OperationTexts
}

declare module '#components' {
  type AnyComponent = import('vue').DefineComponent<Record<string, unknown>>
  export const NuxtLink: AnyComponent,
    NuxtPage: AnyComponent,
    NuxtLayout: AnyComponent,
    NuxtRouteAnnouncer: AnyComponent
}
