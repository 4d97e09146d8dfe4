import { describe, expect, it } from 'vitest'
import { ZodError } from 'zod'
import * as schema from '../../runtime/schema/index.ts'
import { doctype, field, TASK } from '../support/doctypes.ts'

describe('nuxt-stonecrop/schema', () => {
  it('validates a field, with the path of each error', () => {
    expect(
      schema.validateField(
        field('price', 'Decimal', {
          options: { precision: 10, scale: 2 },
          width: '40ch',
          align: 'left',
        }),
      ).success,
    ).toBe(true)
    expect(schema.validateField({ fieldtype: 'Data' })).toEqual({
      success: false,
      errors: [{ path: ['fieldname'], message: 'Required' }],
    })
    expect(
      schema.validateField(field('a', 'Decimal', { options: { scale: '2' }, required: 'yes' }))
        .errors,
    ).toEqual([
      { path: ['options', 'scale'], message: 'Expected a number, found "2".' },
      { path: ['required'], message: 'Expected true or false, found "yes".' },
    ])
  })

  it('parses a doctype, taking `schema` for `fields`, any case of a type, and keys that it does not know', () => {
    expect(schema.parseDoctype(TASK).fields).toHaveLength(3)
    expect(schema.parseField({ fieldname: 'a', fieldtype: 'DATERANGE', colour: 'red' })).toEqual({
      fieldname: 'a',
      fieldtype: 'DateRange',
      colour: 'red',
    })
    expect(() => schema.parseDoctype({ name: 'x' })).toThrow(ZodError)
    expect(() => schema.parseField(null)).toThrow(ZodError)
    expect(
      schema.validateDoctype(doctype('x', [], { workflow: { actions: { go: { confirm: 1 } } } }))
        .errors,
    ).toMatchObject([{ path: ['workflow', 'actions', 'go', 'confirm'] }])
  })

  it('exports the Zod definitions', () => {
    const action = {
      label: 'Approve',
      handler: 'approve',
      allowedStates: ['Open'],
      requiredFields: ['a'],
      confirm: true,
      args: { notify: true },
    }
    expect(schema.ActionDefinition.parse(action)).toEqual(action)
    expect(schema.WorkflowMeta.safeParse({ states: ['Open'], actions: { action } }).success).toBe(
      true,
    )
    expect(schema.DoctypeMeta.safeParse(TASK).success).toBe(true)
    expect(schema.FieldMeta.safeParse({}).success).toBe(false)
    expect(schema.StonecropFieldType.options).toHaveLength(20)
  })

  it('maps each type to its component', () => {
    expect(schema.getDefaultComponent('Data')).toBe('ATextInput')
    expect(schema.TYPE_MAP.Link).toEqual({ component: 'ALink', fieldtype: 'Link' })
    expect(Object.keys(schema.TYPE_MAP)).toEqual(schema.StonecropFieldType.options)
  })

  it.each([
    ['snakeToCamel', 'customer_name', 'customerName'],
    ['snakeToCamel', '_line_2_ärende', '_line2Ärende'],
    ['camelToSnake', 'customerName', 'customer_name'],
    ['camelToSnake', 'parseHTMLBody2', 'parse_html_body2'],
    ['snakeToLabel', 'customer_name', 'Customer Name'],
    ['camelToLabel', 'customerName', 'Customer Name'],
    ['toPascalCase', 'customer_name', 'CustomerName'],
    ['toPascalCase', 'sales order-item', 'SalesOrderItem'],
    ['toSlug', 'Customer Name', 'customer-name'],
    ['toSlug', 'ЗаказКлиента', 'заказ-клиента'],
  ])('%s turns %s into %s', (name, input, output) => {
    expect(schema[name](input)).toBe(output)
  })
})
