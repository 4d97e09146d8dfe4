// A small company in which every value that a restricted caller may not read is marked, so that a leak can be seen in any answer.
import yauzl from 'yauzl'
import {
  defineStonecropAbility,
  registerHandler,
  registerBuiltinHandlers,
} from '../../runtime/server/index.ts'
import { doctype, field, link, table } from './doctypes.ts'
import { startGuardedApi } from './users.ts'

/** Hidden text says MARK, hidden numbers start with 9876543, and hidden dates are in the year 2987. */
const MARKED = /.{0,80}(?:\bmark\b|9876543|2987-\d\d-).{0,40}/gi

const SALARY = 987654300
const PRIVATE_FIELDS = ['salary', 'bonus', 'bornOn', 'contract', 'bank', 'notes.cost', 'extra']

export const MARKED_DOCTYPES = [
  doctype('Bank', [field('id'), field('name')]),
  doctype('Wage', [
    field('id', 'Int'),
    field('title'),
    field('gross', 'Int', { min: 0 }),
    link('employee', 'employee'),
  ]),
  doctype('Stonecrop Setting', [field('id', 'Int'), field('title'), link('wage', 'wage')]),
  doctype(
    'Employee',
    [
      field('id'),
      field('name'),
      field('iban', 'Data', { unique: true }),
      field('salary', 'Int'),
      field('days', 'Int'),
      field('bornOn', 'Date'),
      field('extra', 'JSON'),
      field('bonus', 'Int', { formula: 'salary + days', min: SALARY - 50 }),
      field('contract', 'Attach'),
      link('bank', 'bank'),
      link('manager', 'employee'),
      table('notes', 'note'),
    ],
    {
      searchFields: ['name', 'iban'],
      indexes: [{ fields: ['name', 'salary'], unique: true }],
      links: {
        deals: { target: 'deal', cardinality: 'noneOrMany', backlink: 'employee' },
        wages: { target: 'wage', cardinality: 'noneOrMany', backlink: 'employee' },
      },
      workflow: {
        actions: {
          echo: { handler: 'echo' },
          fine: { handler: 'fine' },
          misfile: { handler: 'misfile' },
          audit: { handler: 'validateFieldTypes' },
        },
      },
      permissions: [
        { role: 'Staff', can: ['read'], except: [...PRIVATE_FIELDS, 'iban'] },
        { role: 'Staff', can: ['read'], where: { id: '$user.id' }, except: PRIVATE_FIELDS },
        {
          role: 'Staff',
          can: ['update', 'echo', 'fine', 'misfile', 'audit'],
          except: ['salary', 'bornOn', 'contract', 'bank', 'notes.cost', 'extra'],
        },
        { role: 'Temp', can: ['read'], except: [...PRIVATE_FIELDS, 'iban', 'notes'] },
        { role: 'Blind', can: ['update', 'audit', 'echo'] },
        {
          role: 'Guest',
          can: ['read'],
          where: { id: 'ada' },
          except: [...PRIVATE_FIELDS, 'iban', 'notes'],
        },
      ],
    },
  ),
  doctype('Note', [field('id'), field('text'), field('cost', 'Int'), field('isPrivate', 'Check')], {
    permissions: [
      { role: 'Staff', can: ['read', 'create', 'update', 'delete'], where: { isPrivate: false } },
    ],
  }),
  doctype(
    'Deal',
    [
      field('id'),
      field('title'),
      field('owner'),
      field('value', 'Int'),
      link('employee', 'employee'),
    ],
    {
      workflow: {
        states: ['Open', 'Won'],
        lockedStates: ['Won'],
        actions: { win: { allowedStates: ['Open'], nextState: 'Won' } },
      },
      permissions: [
        {
          role: 'Staff',
          can: ['read', 'create', 'update', 'delete', 'win'],
          where: { owner: '$user.id' },
          except: ['status'],
        },
        { role: 'Blind', can: ['update', 'win'] },
      ],
    },
  ),
  doctype(
    'Claim',
    [
      field('id'),
      link('employee', 'employee'),
      field('amount', 'Int'),
      field('receipt', 'Attach'),
      field('salary', 'Int', { fetchFrom: 'employee.salary', readOnly: true }),
      field('left', 'Int', { formula: 'salary - amount', max: SALARY }),
    ],
    {
      permissions: [
        { role: 'Temp', can: ['create'] },
        { role: 'Guest', can: ['create'] },
        { role: 'Staff', can: ['read', 'create'], except: ['salary', 'left'] },
      ],
    },
  ),
]

function registerCode() {
  registerBuiltinHandlers()
  registerHandler('echo', (_args, { record }) => record)
  registerHandler(
    'fine',
    async (_args, { record, stonecrop }) =>
      void (await stonecrop.asAdministrator().save('Wage', { data: { gross: -record.salary } })),
  )
  registerHandler(
    'misfile',
    async (_args, { record, stonecrop }) =>
      void (await stonecrop.asAdministrator().save('Bank', { id: `${record.bank} too`, data: {} })),
  )
  defineStonecropAbility(({ roles }) =>
    roles.includes('Partner')
      ? [
          {
            action: 'read',
            subject: 'Deal',
            fields: ['title', 'owner'],
            conditions: { owner: 'ada' },
          },
        ]
      : [],
  )
}

async function fill(api) {
  const contract = await (await api.upload('MARK contract.txt', 'MARK terms')).json()
  const hidden = (number) => ({
    salary: SALARY + number,
    days: 0,
    bornOn: '2987-01-02',
    bank: 'MARK bank',
    extra: { code: 'MARK' },
    contract,
  })
  const notesOf = (id) => [
    { id: `${id}-open`, text: 'Plain', cost: SALARY },
    { id: `${id}-private`, text: 'MARK note', isPrivate: true },
    { id: `MARK-${id}`, isPrivate: true },
  ]
  await api.create('Bank', { id: 'MARK bank', name: 'MARK name' })
  await api.create('Employee', {
    id: 'boss',
    name: 'Boss',
    iban: 'MARK iban',
    ...hidden(1),
    notes: notesOf('boss'),
  })
  await api.create('Employee', {
    id: 'ada',
    name: 'Ada',
    iban: 'Her own',
    manager: 'boss',
    ...hidden(2),
    notes: notesOf('ada'),
  })
  await api.create('Employee', {
    id: 'twin',
    name: 'Twin',
    iban: 'MARK twin',
    manager: 'boss',
    ...hidden(1),
  })
  await api.update('Employee', 'boss', {
    salary: SALARY + 3,
    iban: 'MARK new iban',
    notes: { update: [{ id: 'boss-private', data: { text: 'MARK later' } }] },
  })
  await api.update('Employee', 'boss', { salary: SALARY + 1 })
  await api.createAll(
    'Wage',
    [1, 2, 3, 4].map((id) => ({ id, title: 'MARK wage', gross: SALARY, employee: 'ada' })),
  )
  await api.create('Stonecrop Setting', { id: 1, title: 'MARK setting', wage: 1 })
  await api.createAll('Deal', [
    { id: 'mine', title: 'Plain deal', owner: 'ada', value: 1, employee: 'ada' },
    { id: 'theirs', title: 'MARK deal', owner: 'MARK owner', value: SALARY, employee: 'ada' },
    { id: 'MARK key', title: 'MARK deal', owner: 'boss', value: SALARY, employee: 'boss' },
  ])
  await api.create('Claim', { id: 'old', employee: 'boss', amount: 5 })
  return contract
}

export async function startMarkedWorld(settings, moreDoctypes = []) {
  registerCode()
  const api = await startGuardedApi([...MARKED_DOCTYPES, ...moreDoctypes], settings)
  const contract = await fill(api)
  const callers = {
    'a Guest': api.guest,
    'a user with no role': api.by('nobody', []),
    staff: api.by('ada', 'Staff'),
    'a role that only creates': api.by('tim', 'Temp'),
    'a role that writes blind': api.by('bea', 'Blind'),
    'a role from CASL': api.by('pat', 'Partner'),
  }
  return { api, contract, callers }
}

function unzip(buffer) {
  return new Promise((resolve, reject) =>
    yauzl.fromBuffer(buffer, (error, zip) => {
      if (error) return reject(error)
      const parts = []
      zip.on('entry', (entry) =>
        parts.push(
          new Promise((done) =>
            zip.openReadStream(entry, (_error, stream) => done(stream.toArray())),
          ),
        ),
      )
      zip.on('end', async () =>
        resolve(Buffer.concat((await Promise.all(parts)).flat()).toString()),
      )
    }),
  )
}

/** Every byte of a response as text: its headers, its body, and what is packed or encoded in that. */
export async function everyByteOf(response) {
  const bytes = Buffer.from(await response.arrayBuffer())
  const body = bytes.subarray(0, 2).toString() === 'PK' ? await unzip(bytes) : bytes.toString()
  return `${JSON.stringify([...response.headers])}\n${body}`
}

/** The marks in a text, each with what stands around it. Cursors and node ids are read too, from each place where their Base64 could start. */
export function marksIn(text) {
  const encoded = (text.match(/[\w+/-]{12,}/g) ?? []).flatMap((word) =>
    [0, 1, 2, 3].map((skip) => Buffer.from(word.slice(skip), 'base64').toString('latin1')),
  )
  const decoded = encoded.filter((part) => /"[^"]*MARK|9876543|2987-\d\d-/.test(part))
  const plain = text.match(MARKED) ?? []
  return [...plain, ...decoded]
}
