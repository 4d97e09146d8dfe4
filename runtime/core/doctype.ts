import type { LinkDeclaration } from '../schema/definitions/doctype.ts'
import type { FieldMeta } from '../schema/definitions/field.ts'
import type { WorkflowMeta } from '../schema/definitions/workflow.ts'
import type { Workflow } from '../schema/model/types.ts'
import { toSlug } from '../schema/naming.ts'
import { isAllowedIn, nextStateOf, readWorkflow } from '../schema/workflow.ts'
import type { ClientAction } from './actions.ts'

type ActionList = readonly (string | ClientAction)[]

/** A doctype as plain data: the JSON of its file, or what `stonecropMeta` gives. */
export interface DoctypeConfig {
  name?: string
  slug?: string
  label?: string
  fields?: readonly object[]
  /** Another name for `fields`. */
  schema?: readonly object[]
  links?: Readonly<Record<string, object>>
  /** States with actions, an XState config, or an XState machine. */
  workflow?: object | null
  /** What runs in the browser, in order: by field path when it changes, and by event in capitals on a transition. */
  actions?: Readonly<Record<string, ActionList>> | ReadonlyMap<string, ActionList> | null
}

export interface AvailableTransition {
  name: string
  label: string
  /** The present state, for an action that does not leave it. */
  targetState: string
  confirm?: boolean | string
}

/** A doctype as the browser holds it. */
export class Doctype {
  readonly name: string
  readonly slug: string
  readonly label: string
  readonly schema: FieldMeta[]
  readonly links: Record<string, LinkDeclaration>
  /** As it was given. */
  readonly workflow: object | undefined
  readonly actions: ReadonlyMap<string, ActionList>
  readonly config: DoctypeConfig
  readonly #workflow: Workflow | undefined

  private constructor(config: DoctypeConfig) {
    const { name = config.slug, workflow, actions } = config
    if (!name) throw new TypeError('A doctype needs a "name" or a "slug".')
    this.name = name
    this.slug = config.slug?.replace(/\/:.*/, '') ?? toSlug(name)
    this.label = config.label ?? name
    this.schema = [...(config.fields ?? config.schema ?? [])] as FieldMeta[]
    this.links = { ...config.links } as Record<string, LinkDeclaration>
    this.workflow = workflow ?? undefined
    this.actions = new Map(actions instanceof Map ? actions : Object.entries(actions ?? {}))
    this.config = config
    this.#workflow = workflow
      ? readWorkflow(
          ('resolveState' in workflow && 'config' in workflow
            ? workflow.config
            : workflow) as WorkflowMeta,
        )
      : undefined
  }

  /** @example Doctype.fromObject({ name: 'plan', fields: [{ fieldname: 'title', fieldtype: 'Data' }] }) */
  static fromObject(config: DoctypeConfig | Doctype): Doctype {
    return config instanceof Doctype ? config : new Doctype(config)
  }

  /** The name, as the Stonecrop API also calls it. */
  get doctype(): string {
    return this.name
  }

  getSchemaArray(): FieldMeta[] {
    return [...this.schema]
  }

  /** The workflow as states and actions, whichever way it was given. */
  getWorkflow(): Workflow | undefined {
    return this.#workflow
  }

  /** The actions that the workflow allows in a state. Conditions, guards and rights are not judged. */
  getAvailableTransitions(
    state: string | undefined = this.#workflow?.initial,
  ): AvailableTransition[] {
    return Object.entries(this.#workflow?.actions ?? {})
      .filter(([, action]) => isAllowedIn(action, state))
      .map(([name, action]) => ({
        name,
        label: action.label,
        targetState: nextStateOf(action, state ?? '') ?? state ?? '',
        confirm: action.confirm,
      }))
  }
}
