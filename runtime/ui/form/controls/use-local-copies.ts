import { onUnmounted } from 'vue'
import { ROUTES_PATH, type Attachment } from '../../../schema/api.ts'

export interface LocalCopies {
  /** Keeps a file that has just been uploaded, if the server will not serve it yet. */
  keep: (stored: Attachment, file: File) => void
  urlOf: (stored: Attachment) => string | undefined
}

function isGuestUpload({ url, id }: Attachment): boolean {
  return url.includes(ROUTES_PATH) && !url.includes(id)
}

/**
 * The server does not serve a Guest their own upload before its record is saved. Until the
 * component is unmounted, the link to such a file points to a copy in the browser.
 */
export function useLocalCopies(): LocalCopies {
  const urlsById = new Map<string, string>()

  function keep(stored: Attachment, file: File): void {
    if (!isGuestUpload(stored)) return
    // With its own type, an HTML file could run as a page of this site.
    const bytes = new Blob([file], { type: 'application/octet-stream' })
    urlsById.set(stored.id, URL.createObjectURL(bytes))
  }

  onUnmounted(() => {
    for (const url of urlsById.values()) URL.revokeObjectURL(url)
  })

  return { keep, urlOf: (stored) => urlsById.get(stored.id) }
}
