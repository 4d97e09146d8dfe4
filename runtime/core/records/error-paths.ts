import { isSameJson, type JsonObject } from '../../schema/json.ts'
import { valueAt } from '../paths.ts'

/** @param path of an error, such as `items.2.qty` */
export const differsAt = (path: string, record: JsonObject, since: JsonObject): boolean =>
  !isSameJson(valueAt(record, path.split('.')), valueAt(since, path.split('.')))

/** Whether a path still leads to the value that was refused, which it does not once rows have gone or moved. */
export function isStillThere(path: string, record: JsonObject, sent: JsonObject): boolean {
  const row = path.split('.').slice(0, -1)
  return (
    valueAt(record, row) !== undefined &&
    valueAt(record, [...row, '_id']) === valueAt(sent, [...row, '_id']) &&
    !differsAt(path, record, sent)
  )
}
