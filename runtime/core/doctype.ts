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
  /**
   * The functions that run in the browser, in order. A key is either the path of a field, for when
   * that field changes, or a workflow event in capitals, for its transition.
   */
  actions?: Readonly<Record<string, ActionList>> | ReadonlyMap<string, ActionList> | null
}

/** A workflow action that is allowed in some state, and where it leads. */
export interface AvailableTransition {
  name: string
  label: string
  /** The state after the action. For an action that changes no state, it is the present one. */
  targetState: string
  confirm?: boolean | string
}

/** Reads a workflow in any of its forms. An XState machine holds its definition in `config`. */
function normalizeWorkflow(workflow: object): Workflow {
  const isMachine = 'resolveState' in workflow && 'config' in workflow
  const definition = isMachine ? workflow.config : workflow
  return readWorkflow(definition as WorkflowMeta)
}

/**
 * A doctype as the browser holds it: its fields, links, workflow and client actions.
 *
 * @example
 * const task = Doctype.fromObject(taskJson)
 * registry.addDoctype(task)
 * const transitions = task.getAvailableTransitions('Draft')
 */
export class Doctype {
  readonly name: string
  readonly slug: string
  readonly label: string
  /** The fields. */
  readonly schema: FieldMeta[]
  readonly links: Record<string, LinkDeclaration>
  /** The workflow in the form in which it was given. `getWorkflow` normalises it. */
  readonly workflow: object | undefined
  readonly actions: ReadonlyMap<string, ActionList>
  /** The plain data from which the doctype was made. */
  readonly config: DoctypeConfig
  readonly #workflow: Workflow | undefined

  private constructor(config: DoctypeConfig) {
    const { name = config.slug, workflow, actions } = config
    if (!name) throw new TypeError('A doctype needs a "name" or a "slug".')
    this.name = name
    // A slug may be written as a route, such as `task/:id`.
    this.slug = config.slug?.replace(/\/:.*/, '') ?? toSlug(name)
    this.label = config.label ?? name
    this.schema = [...(config.fields ?? config.schema ?? [])] as FieldMeta[]
    this.links = { ...config.links } as Record<string, LinkDeclaration>
    this.workflow = workflow ?? undefined
    this.actions = new Map(actions instanceof Map ? actions : Object.entries(actions ?? {}))
    this.config = config
    this.#workflow = workflow ? normalizeWorkflow(workflow) : undefined
  }

  /**
   * Makes a doctype from plain data. A `Doctype` is returned as it is.
   *
   * @example
   * Doctype.fromObject({ name: 'plan', fields: [{ fieldname: 'title', fieldtype: 'Data' }] })
   */
  static fromObject(config: DoctypeConfig | Doctype): Doctype {
    return config instanceof Doctype ? config : new Doctype(config)
  }

  /** An alias of `name`, which the Stonecrop API has. */
  get doctype(): string {
    return this.name
  }

  /** A copy of the list of fields. */
  getSchemaArray(): FieldMeta[] {
    return [...this.schema]
  }

  /** The workflow as states and actions, whichever way it was given. */
  getWorkflow(): Workflow | undefined {
    return this.#workflow
  }

  /**
   * The actions that the workflow allows in a state. Conditions, guards and permissions are not
   * checked.
   */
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
