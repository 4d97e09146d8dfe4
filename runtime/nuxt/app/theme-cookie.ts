import { useRequestHeader } from '#app'
import { shallowRef, watch, type Ref } from 'vue'

const NAME = 'stonecrop-theme'
const YEAR_SECONDS = 365 * 86_400

/** In a cookie, so that the server renders it too. Nuxt's `useCookie` would add 3 kB to every page of the app. */
export function useThemeCookie(): Ref<string | undefined> {
  const cookies = import.meta.server ? useRequestHeader('cookie') : document.cookie
  const theme = shallowRef(new RegExp(`(?:^|;\\s*)${NAME}=(dark|light)`).exec(cookies ?? '')?.[1])
  watch(
    theme,
    (value) =>
      (document.cookie = `${NAME}=${value ?? ''}; path=/; max-age=${YEAR_SECONDS}; samesite=lax`),
  )
  return theme
}
