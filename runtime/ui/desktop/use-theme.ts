import type { Ref } from 'vue'
import { useHost } from './context.ts'
import { useStored } from './use-stored.ts'

export interface Theme {
  /** `light` or `dark` once the user has chosen. Until then the desktop follows the system. */
  theme: Ref<string | null | undefined>
  switchTheme: () => void
}

/** The user's choice of theme, which the host keeps if it can, and otherwise the browser. */
export function useTheme(): Theme {
  const theme = useHost().theme ?? useStored<string | undefined>('theme', undefined)

  function isDark(): boolean {
    if (theme.value) return theme.value === 'dark'
    return matchMedia('(prefers-color-scheme: dark)').matches
  }

  function switchTheme(): void {
    theme.value = isDark() ? 'light' : 'dark'
  }

  return { theme, switchTheme }
}
