export type {
  ActionResult,
  Attachment,
  DataClient,
  DoctypeRef,
  Filter,
  GetRecordOptions,
  GetRecordsOptions,
  HistoryEntry,
  RecordPage,
  ResolvedDoctypeMeta,
  SearchHit,
} from './api.ts'
export { DoctypeMeta, LinkDeclaration } from './definitions/doctype.ts'
export { FieldMeta, StonecropFieldType } from './definitions/field.ts'
export {
  parseDoctype,
  parseField,
  validateDoctype,
  validateField,
  type ValidationError,
  type ValidationResult,
} from './definitions/validate.ts'
export { ActionDefinition, WorkflowMeta } from './definitions/workflow.ts'
export { StonecropError, type ErrorCode, type FieldErrors } from './errors.ts'
export { getDefaultComponent, TYPE_MAP } from './field-types/index.ts'
export {
  camelToLabel,
  camelToSnake,
  snakeToCamel,
  snakeToLabel,
  toPascalCase,
  toSlug,
} from './naming.ts'
export type {
  GraphQLExecutionResult,
  GraphQLOperations,
  NormalizedError,
  OperationName,
  ResultOf,
  VariablesOf,
} from './operations.ts'
export type {
  DoctypeName,
  DoctypeRecord,
  DoctypeRecords,
  RecordIdentity,
  StonecropRecord,
} from './record.ts'
