/**
 * The ids of uploaded files, which are UUIDs of the form `pppppppp-pppp-8ppp-bsss-ssssssssssss`.
 *
 * Nothing tells one Guest from another. So the url of a Guest's upload has only the public part
 * of its id (p, 60 random bits), and the rest (s, 60 more) proves who uploaded it.
 */
import { randomUUID } from 'node:crypto'
import { ROUTES_PATH } from '../../schema/api.ts'

export const FILES_PATH = `${ROUTES_PATH}/files`

const PUBLIC_PART_LENGTH = 18
const PUBLIC_PART = /^[\da-f]{8}-[\da-f]{4}-8[\da-f]{3}$/
const PUBLIC_PARTS_IN_TEXT = /[\da-f]{8}-[\da-f]{4}-[\da-f]{4}/g
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/

export function createFileId(): string {
  const random = randomUUID()
  return `${random.slice(0, 14)}8${random.slice(15, 19)}b${random.slice(20)}`
}

/** Whether a stored file could have this id. Those of earlier releases are any random UUID. */
export const isFileId = (id: string): boolean => UUID.test(id)

export const isPublicPart = (text: string): boolean => PUBLIC_PART.test(text)

export const publicPartOf = (id: string): string => id.slice(0, PUBLIC_PART_LENGTH)

/** Whether the id has the form that `createFileId` gives, which other systems hardly ever use. */
export function hasOwnForm(id: string): boolean {
  const publicPart = publicPartOf(id)
  return isFileId(id) && isPublicPart(publicPart) && id.startsWith(`${publicPart}-b`)
}

/**
 * Bounds for the ids that start with a public part. They differ from those ids in one letter,
 * since collations disagree on digits, hyphens and pairs such as "aa", but not on a < b < c.
 */
export function idRangeOf(publicPart: string): { above: string; below: string } {
  return { above: `${publicPart}-a`, below: `${publicPart}-c` }
}

/** The public part of each id or url that occurs in a text. */
export function findPublicParts(text: string): string[] {
  return text.toLowerCase().match(PUBLIC_PARTS_IN_TEXT) ?? []
}

export function filePathOf(id: string, uploadedBy: string | null): string {
  return `${FILES_PATH}/${uploadedBy === null ? publicPartOf(id) : id}`
}
