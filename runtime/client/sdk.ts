export {
  ApiKeyAuth,
  BearerAuth,
  BearerAuth as CognitoBearerAuth,
  SigV4Auth,
  type AuthProvider,
  type Credentials,
  type FetchFn,
} from './auth.ts'
export { collect, paginate, paginatePages, type PaginateOptions } from './paginate.ts'
