const META_FIELDS = `name slug label description tableName fields links workflow layout inherits primaryKey
  titleField searchFields defaultOrder computeOrder readOnly singleton isChild can`

export const META = `query StonecropMeta($doctype: String!) { result: stonecropMeta(doctype: $doctype) { ${META_FIELDS} } }`

export const ALL_META = `query StonecropAllMeta { result: stonecropAllMeta { ${META_FIELDS} } }`

export const RECORD = `query StonecropRecord($doctype: String!, $id: String!, $options: JSON) {
  result: stonecropRecord(doctype: $doctype, id: $id, options: $options) { data }
}`

export const RECORDS = `query StonecropRecords($doctype: String!, $filters: JSON, $search: String, $orderBy: String, $limit: Int, $offset: Int, $after: String, $options: JSON) {
  result: stonecropRecords(doctype: $doctype, filters: $filters, search: $search, orderBy: $orderBy, limit: $limit, offset: $offset, after: $after, options: $options) { data hasMore cursor }
}`

export const COUNT = `query StonecropCount($doctype: String!, $filters: JSON, $search: String) {
  result: stonecropRecords(doctype: $doctype, filters: $filters, search: $search, limit: 0) { count }
}`

export const ACTION = `mutation StonecropAction($doctype: String!, $action: String!, $args: JSON, $requestId: String) {
  result: stonecropAction(doctype: $doctype, action: $action, args: $args, requestId: $requestId) { success data error code fieldErrors }
}`
