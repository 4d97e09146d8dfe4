import { useRequestHeader } from '#app'
import { shallowRef, watch, type Ref } from 'vue'

const COOKIE_NAME = 'stonecrop-theme'
const YEAR_SECONDS = 365 * 86_400

/**
 * The chosen theme. It is kept in a cookie, so that the server renders it too. Nuxt's `useCookie`
 * is not used, because it would add 3 kB to every page of the app.
 */
export function useThemeCookie(): Ref<string | undefined> {
  const cookies = import.meta.server ? useRequestHeader('cookie') : document.cookie
  const match = new RegExp(`(?:^|;\\s*)${COOKIE_NAME}=(dark|light)`).exec(cookies ?? '')
  const theme = shallowRef(match?.[1])
  watch(theme, (value) => {
    document.cookie = `${COOKIE_NAME}=${value ?? ''}; path=/; max-age=${YEAR_SECONDS}; samesite=lax`
  })
  return theme
}
