import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import Ajv from 'ajv'
import { expect, it } from 'vitest'
import { createLinkedApp, nuxtOf } from '../support/apps.ts'
import { doctype, field, TASK } from '../support/doctypes.ts'
import { ROOT } from '../support/files.ts'
import { run } from '../support/processes.ts'

const SAMPLES = readdirSync(join(ROOT, 'doctypes')).map((name) => [
  `doctypes/${name}`,
  readFileSync(join(ROOT, 'doctypes', name), 'utf8'),
])

// Each @ts-expect-error fails the check if the line below it compiles.
const APP_CODE = `
import { StonecropClient } from 'nuxt-stonecrop/client'
import type { DoctypeRecord } from 'nuxt-stonecrop/schema'
import type { ListPageProps, RecordPageProps } from 'nuxt-stonecrop/ui'

export async function probe(client: StonecropClient) {
  const order = (await client.getRecord({ name: 'Sales Order' }, '1'))!
  const total: string | null = order.total
  const status: 'Draft' | 'Pending' | 'Approved' | 'Invoiced' | 'Cancelled' | null = order.status
  const line: DoctypeRecord<'sales-order-item'> | undefined = order.items?.[0]
  const odd: DoctypeRecord<'1 Заказ'>['a "b"'] = [1]
  // @ts-expect-error no such field
  order.totl
  // @ts-expect-error no such doctype
  await client.getRecords('Sales Ordr')
  return [total, status, line?.qty.length, odd]
}

export async function probeComposables() {
  const { records, update } = await useStonecropList('Task', { filters: { 'done': false, 'customer.city': 'Oslo' }, orderBy: 'due_DESC', fields: ['title'] })
  const { record, set } = useStonecropRecord('sales-order', '1')
  set('items.0.qty', 2)
  // @ts-expect-error no such doctype
  useStonecropList('Tsak')
  // @ts-expect-error no such doctype
  useStonecropRecord('Tsak')
  // @ts-expect-error no such field
  useStonecropList('Task', { filters: { dnoe: false } })
  // @ts-expect-error no such field
  useStonecropList('Task', { orderBy: 'deu_DESC' })
  // @ts-expect-error no such field
  set('totl', 1)
  // @ts-expect-error no such field
  update([{ id: '1', data: { titel: 'x' } }])
  return [records.value[0]?.title.length, record.value.total?.length]
}

export async function probeOperations() {
  const { data, error } = await useAsyncGraphQLQuery('Tasks', () => ({ first: 5 }), { transform: result => result.allTasks!.nodes })
  const row: import('#graphql/operations').TaskRowFragment | null | undefined = data.value?.[0]
  useGraphQLCache().write('Tasks', { first: 1 }, current => ({ allTasks: current?.allTasks ?? null }))
  // @ts-expect-error its variables are required
  useGraphQLQuery('Tasks')
  // @ts-expect-error it is no mutation
  useGraphQLMutation('Tasks')
  // @ts-expect-error not selected
  void row?.due
  return [row?.title.length, error.value?.code, useGraphQLSubscription('TaskChanges').data.value?.stonecropChanges?.action.length]
}

export function probePage({ list }: ListPageProps<'Task'>, { form }: RecordPageProps<'Task'>) {
  // @ts-expect-error no such field
  return [list.records[0]?.title.length, form.record.title?.length, form.record.titel]
}`

const SERVER_CODE = `
registerHooks('Customer', { beforeWrite({ record }) { record.name = record.name.trim() } })
registerHandler<'SalesOrder'>('submit', async (_args, { record, stonecrop }) => {
  await stonecrop.save('sales-order', { id: record.id, data: { items: { create: [{ product: 'p', qty: 2 }] } } })
  // @ts-expect-error no such field
  await stonecrop.save('Task', { data: { titel: 'x' } })
  // @ts-expect-error not one of the options
  await stonecrop.save('Task', { data: { priority: 'Urgent' } })
})
export default defineEventHandler(async (event) => {
  const [task] = await useStonecropServer(event).getRecords('task')
  // @ts-expect-error not a number
  await useGraphQLOperation(event, 'Tasks', { first: '1' })
  const context: Partial<import('#graphql/context').GraphQLContext> = { tenant: 'a' }
  // @ts-expect-error a Date is a string
  const due: Date | null = task!.due
  return [due, context]
})`

it("lets a doctype's name select its record type in app and server code", async () => {
  const cwd = createLinkedApp(
    {
      stonecrop: {
        auth: false,
        graphql: {
          context: ['server/graphql/execution/context.ts'],
          saveSDL: 'schema.graphql',
          saveConfig: 'graphql.config.json',
        },
        limits: { maxPageSize: 10 },
      },
    },
    {
      ...Object.fromEntries(SAMPLES),
      'doctypes/odd.json': doctype('1 Заказ', [
        field('a "b"', 'Int', { multiple: true, help: '*/ x' }),
      ]),
      'graphql/tasks.graphql':
        'fragment TaskRow on Task { title }\nquery Tasks($first: Int!) { allTasks(first: $first) { nodes { ...TaskRow } } }\nsubscription TaskChanges { stonecropChanges(doctype: "task") { action } }',
      'server/graphql/execution/context.ts':
        'export default defineGraphQLContext(event => ({ tenant: event.path }))',
      'app/utils/probe.ts': APP_CODE,
      'server/stonecrop/probe.ts': SERVER_CODE,
    },
  )
  // What the installer scaffolds is checked along with it.
  await run(
    process.execPath,
    [
      join(ROOT, 'bin/stonecrop.mjs'),
      'init',
      '--graphql-client',
      '--graphql',
      '--casl',
      '--rockfoil',
      '--no-install',
    ],
    { cwd },
  )
  await run(process.execPath, [nuxtOf(cwd), 'prepare'], { cwd })
  for (const project of ['app', 'server', 'node'])
    await run(
      process.execPath,
      [join(ROOT, 'node_modules/vue-tsc/bin/vue-tsc.js'), '-p', `.nuxt/tsconfig.${project}.json`],
      { cwd },
    )
  expect(
    readFileSync(
      join(cwd, JSON.parse(readFileSync(join(cwd, 'graphql.config.json'), 'utf8')).schema),
      'utf8',
    ),
  ).toContain('allTasks(')
  expect(readFileSync(join(cwd, '.nuxt/stonecrop/doctype.schema.json'), 'utf8')).toBe(
    readFileSync(join(ROOT, 'dist/doctype.schema.json'), 'utf8'),
  )
})

it('ships a JSON Schema that accepts good files, refuses bad ones, and lists the field types', () => {
  const schema = JSON.parse(readFileSync(join(ROOT, 'dist/doctype.schema.json'), 'utf8'))
  const isValid = new Ajv({ strict: false }).compile(schema)
  expect(
    [TASK, ...SAMPLES.map(([, text]) => JSON.parse(text))].map((file) => isValid(file)),
  ).not.toContain(false)
  expect(
    [
      doctype('A', [field('a', 'Dta')]),
      doctype('A', [{ fieldtype: 'Data' }]),
      doctype('A', [], { managed: 'no' }),
    ].map((file) => isValid(file)),
  ).not.toContain(true)
  expect(schema.properties.fields.items.properties.fieldtype.enum).toContain('DateRange')
})
