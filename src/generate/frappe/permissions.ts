import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import { compact } from '../generated.ts'
import { isOn, type FrappeDoctype, type FrappePermission } from './source.ts'

type Rule = NonNullable<DoctypeMeta['permissions']>[number]

/** A field that takes more than the right to its record. No role has the level of a password. */
export interface GuardedField {
  path: string
  level: number
}

const RIGHTS = {
  read: 'read',
  create: 'create',
  write: 'update',
  delete: 'delete',
  submit: 'submit',
  cancel: 'cancel',
} as const

/** Never wider than the original: a role gets a higher level of fields only by a rule of its own, on all the records that it reaches. */
export function convertPermissions(
  { permissions = [], is_submittable }: FrappeDoctype,
  guarded: readonly GuardedField[],
): Rule[] {
  const levelOf = (permission: FrappePermission): number => Number(permission.permlevel ?? 0)
  return permissions
    .filter((permission) => levelOf(permission) === 0 && permission.role)
    .flatMap((permission) => {
      const { role, if_owner } = permission
      const closedTo = (right: 'read' | 'write'): string[] =>
        guarded
          .filter(
            ({ level }) =>
              !permissions.some(
                (other) =>
                  other.role === role &&
                  levelOf(other) === level &&
                  isOn(other[right]) &&
                  (!isOn(other.if_owner) || isOn(if_owner)),
              ),
          )
          .map(({ path }) => path)
      const granted = Object.entries(RIGHTS)
        .filter(
          ([theirs]) =>
            isOn(permission[theirs as 'read']) &&
            (isOn(is_submittable) || !['submit', 'cancel'].includes(theirs)),
        )
        .map(([, ours]) => ours)
      const byExceptions = Map.groupBy(granted, (right) =>
        JSON.stringify(closedTo(right === 'read' ? 'read' : 'write')),
      )
      return [...byExceptions].map(([except, can]) =>
        compact({
          role,
          can,
          where: isOn(if_owner) ? { createdBy: '$user.id' } : undefined,
          except: except === '[]' ? undefined : JSON.parse(except),
        }),
      )
    })
}
