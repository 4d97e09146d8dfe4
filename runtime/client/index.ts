export type {
  ActionResult,
  ChangeEvent,
  DataClient,
  ExportOptions,
  GetRecordOptions,
  GetRecordsOptions,
  RecordPage,
} from '../schema/api.ts'
export { StonecropError } from '../schema/errors.ts'
export type { ImportOptions, ImportProblem, ImportResult } from '../schema/transfer.ts'
export type { SubscriptionListener } from './events.ts'
export { StonecropClient, type StonecropClientOptions } from './stonecrop-client.ts'
export type { RequestOptions } from './transport.ts'
