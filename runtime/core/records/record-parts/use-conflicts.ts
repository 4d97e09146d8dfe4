import type { Ref } from 'vue'
import { required } from '../../../schema/assert.ts'
import { valueAt } from '../../paths.ts'
import type { Stonecrop } from '../../stonecrop.ts'
import type { Conflict } from '../draft.ts'
import type { Draft } from './use-draft.ts'

export interface Conflicts {
  conflicts: Readonly<Ref<readonly Conflict[]>>
  resolveConflict: (path: string, keep: 'mine' | 'theirs') => void
}

/** Lets the user choose between their own value and somebody else's. */
export function useConflicts(stonecrop: Stonecrop, draft: Draft): Conflicts {
  const { conflicts } = draft
  const store = stonecrop.getStore()

  /** Writes the other person's value, and the title that a Link shows, as one step of the log. */
  function takeTheirs({ path, field, theirs }: Conflict): void {
    const rowKeys = [...draft.requireCurrent().keys, ...path.split('.').slice(0, -1)]
    const copy = (keys: string[]): void => store.set([...rowKeys, ...keys], valueAt(theirs, keys))
    stonecrop.operationLog.batch(() => {
      copy([field.fieldname])
      copy(['_titles', field.fieldname])
    })
  }

  function resolveConflict(path: string, keep: 'mine' | 'theirs'): void {
    const found = conflicts.value.find((conflict) => conflict.path === path)
    const conflict = required(found, 'resolveConflict takes the path of one of the conflicts')
    // The draft holds the user's own value already.
    if (keep === 'theirs') takeTheirs(conflict)
    conflicts.value = conflicts.value.filter((other) => other.path !== path)
  }

  return { conflicts, resolveConflict }
}
