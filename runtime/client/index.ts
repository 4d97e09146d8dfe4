export type { ActionResult, DataClient, GetRecordOptions, GetRecordsOptions, RecordPage } from '../schema/api.ts'
export { StonecropError } from '../schema/errors.ts'
export { StonecropClient, type StonecropClientOptions } from './stonecrop-client.ts'
export type { RequestOptions } from './transport.ts'
