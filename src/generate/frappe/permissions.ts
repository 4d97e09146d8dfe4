import { required } from '../../../runtime/schema/assert.ts'
import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import { omitUndefined } from '../generated.ts'
import type { Conversion, Conversions } from './conversion.ts'
import { isOn, type FrappeDoctype, type FrappePermission } from './source.ts'

type Rule = NonNullable<DoctypeMeta['permissions']>[number]

/** A field whose `permlevel` is above 0, so that the right to its record is not enough for it. */
export interface GuardedField {
  path: string
  level: number
}

/** No role has this level, so a password is closed to all of them. */
const PASSWORD_LEVEL = Infinity

/** Each of Frappe's rights, with ours. */
const RIGHTS = [
  ['read', 'read'],
  ['create', 'create'],
  ['write', 'update'],
  ['delete', 'delete'],
  ['submit', 'submit'],
  ['cancel', 'cancel'],
] as const

const levelOf = ({ permlevel }: Pick<FrappePermission, 'permlevel'>): number =>
  Number(permlevel ?? 0)

/** Lists the guarded fields of a doctype, and those of its child tables as `table.field`. */
export function guardedFieldsOf(
  { source, fields }: Conversion,
  all: Conversions,
  isChild = false,
): GuardedField[] {
  const guarded: GuardedField[] = []
  for (const sourceField of source.fields) {
    const field = fields.get(sourceField.fieldname)
    if (!field) continue

    const level = sourceField.fieldtype === 'Password' ? PASSWORD_LEVEL : levelOf(sourceField)
    if (level > 0 && field.fieldtype !== 'Display') guarded.push({ path: field.fieldname, level })
    if (field.fieldtype !== 'Doctype' || isChild) continue

    const rule = 'A child table whose doctype is absent has been left out'
    const childName = required(sourceField.options, rule).trim()
    const child = required(all.get(childName), rule)
    for (const inner of guardedFieldsOf(child, all, true))
      guarded.push({ path: `${field.fieldname}.${inner.path}`, level: inner.level })
  }
  return guarded
}

/**
 * Says whether the role of a permission may also read or write the fields of a higher level.
 * That takes a permission of the same role at that level, which covers at least the same records.
 */
function reachesLevel(
  { permissions = [] }: FrappeDoctype,
  permission: FrappePermission,
  level: number,
  right: 'read' | 'write',
): boolean {
  return permissions.some((other) => {
    const coversSameRecords = !isOn(other.if_owner) || isOn(permission.if_owner)
    const isAtLevel = other.role === permission.role && levelOf(other) === level
    return isAtLevel && isOn(other[right]) && coversSameRecords
  })
}

function convertPermission(
  source: FrappeDoctype,
  permission: FrappePermission,
  guarded: readonly GuardedField[],
): Rule[] {
  // Rights that leave out the same fields share one rule.
  const rulesByExceptions = new Map<string, { can: string[]; except: string[] }>()
  for (const [frappeRight, right] of RIGHTS) {
    if (!isOn(permission[frappeRight])) continue
    const needsSubmission = right === 'submit' || right === 'cancel'
    if (needsSubmission && !isOn(source.is_submittable)) continue

    const fieldRight = right === 'read' ? 'read' : 'write'
    const except = guarded
      .filter(({ level }) => !reachesLevel(source, permission, level, fieldRight))
      .map(({ path }) => path)
    const key = JSON.stringify(except)
    const rule = rulesByExceptions.get(key)
    if (rule) rule.can.push(right)
    else rulesByExceptions.set(key, { can: [right], except })
  }
  return [...rulesByExceptions.values()].map(({ can, except }) =>
    omitUndefined({
      role: permission.role,
      can,
      where: isOn(permission.if_owner) ? { createdBy: '$user.id' } : undefined,
      except: except.length > 0 ? except : undefined,
    }),
  )
}

/** Converts the permissions of a doctype into rules that never allow more than Frappe did. */
export function convertPermissions(
  source: FrappeDoctype,
  guarded: readonly GuardedField[],
): Rule[] {
  const { permissions = [] } = source
  return permissions
    .filter((permission) => levelOf(permission) === 0 && permission.role)
    .flatMap((permission) => convertPermission(source, permission, guarded))
}
