const FILE = {
  id: 'f1',
  name: 'plan ü.pdf',
  size: 12,
  type: 'application/pdf',
  url: 'https://files.example/plan.pdf',
}

/** For each kind of field: its settings, inputs with the wire value that each becomes, and inputs that are refused. */
export const SAMPLES = [
  {
    fieldtype: 'Data',
    good: [['plain'], [' 00420 '], ['O\'Brien "\\ {a,b} NULL 😀'], [7, '7']],
    bad: ['nul\0', '\uD800', {}, true],
  },
  {
    fieldtype: 'Data',
    options: { uuid: true },
    good: [['0190A1B2-C3D4-7E5F-8A6B-7C8D9E0F1A2B', '0190a1b2-c3d4-7e5f-8a6b-7c8d9e0f1a2b']],
    bad: ['abc'],
  },
  { fieldtype: 'Text', good: [['two\r\nlines\t']], bad: [[]] },
  { fieldtype: 'Code', good: [["select '1'; -- $1"]], bad: [false] },
  { fieldtype: 'Select', options: ["It's", 'b\\'], good: [["It's"], ['b\\']], bad: ['c'] },
  {
    fieldtype: 'Int',
    good: [[0], [-2147483648], ['42', 42], [2147483647]],
    bad: [1.5, 2147483648, 'x', '1e99', true],
  },
  {
    fieldtype: 'Int',
    options: { big: true },
    good: [['9007199254740993'], ['-9223372036854775808'], [5, '5']],
    bad: ['9223372036854775808'],
  },
  {
    fieldtype: 'Float',
    good: [[0.1 + 0.2], [1.7976931348623157e308], [5e-324], ['-2.5', -2.5]],
    bad: ['NaN', '1e999', '1,5'],
  },
  {
    fieldtype: 'Decimal',
    good: [['0.1000000000000000000000000000001'], ['1.50'], [1e21, '1000000000000000000000']],
    bad: ['1.2.3', '0x10'],
  },
  {
    fieldtype: 'Decimal',
    options: { scale: 5 },
    good: [['987654321987654.54321'], [3.9, '3.90000'], ['-0', '0.00000']],
    bad: ['0.000001'],
  },
  { fieldtype: 'Currency', good: [['12.30'], [-0.05, '-0.05'], ['1.500', '1.50']], bad: ['1.005'] },
  { fieldtype: 'Quantity', options: { precision: 5, scale: 3 }, good: [['99.999']], bad: ['100'] },
  { fieldtype: 'Check', good: [[true], [false], [1, true]], bad: ['maybe', 2] },
  {
    fieldtype: 'Date',
    good: [['2024-03-01'], ['0001-01-01'], ['2024-02-29']],
    bad: ['2023-02-29', '01/02/2024', '2024-03-01T00:00:00Z', '0000-01-01'],
  },
  {
    fieldtype: 'Time',
    good: [['23:59:59.999999'], ['08:05', '08:05:00'], ['00:00:10.500', '00:00:10.5']],
    bad: ['25:00', '8', '10:00:00.0000001'],
  },
  {
    fieldtype: 'Datetime',
    good: [
      ['2024-07-01T22:30:00Z'],
      ['2024-07-02T00:30:00.123456+02:00', '2024-07-01T22:30:00.123456Z'],
      ['2024-01-01 10:00-0330', '2024-01-01T13:30:00Z'],
      ['2024-01-01T00:00:00.000Z', '2024-01-01T00:00:00Z'],
    ],
    bad: ['2024-07-01T22:30:00', '2024-07-01', '2024-13-01T00:00:00Z'],
  },
  {
    fieldtype: 'Datetime',
    options: { timezone: false },
    good: [['2024-03-31T02:30:00']],
    bad: ['2024-03-31T02:30:00Z'],
  },
  {
    fieldtype: 'Duration',
    good: [
      ['P1Y2M3DT4H5M6.000007S'],
      ['PT90M', 'PT1H30M'],
      ['P2W', 'P14D'],
      ['P0D', 'PT0S'],
      ['-P1DT0.5S', 'P-1DT-0.5S'],
      ['PT36H'],
      ['P14M', 'P1Y2M'],
      ['P1DT-1H'],
    ],
    bad: ['P', 'PT', '1 hour', 3600],
  },
  {
    fieldtype: 'DateRange',
    good: [
      [{ start: '2024-01-01', end: '2024-01-31' }],
      [{ start: '2024-01-01', end: '2024-01-01' }],
      [{ start: '2024-01-01' }, { start: '2024-01-01', end: null }],
    ],
    bad: [{ start: '2024-02-01', end: '2024-01-01' }, { from: '2024-01-01' }, '2024'],
  },
  {
    fieldtype: 'JSON',
    good: [
      [{ a: [1, null, { 'b"': 'ü' }], constructor: 1 }],
      ['a string'],
      [false],
      [{ n: JSON.rawJSON('9007199254740993'), d: JSON.rawJSON('0.10000000000000000001') }],
    ],
    bad: [{ a: '\0' }],
  },
  {
    fieldtype: 'Attach',
    good: [[FILE]],
    bad: ['file.pdf', { ...FILE, url: 'javascript:alert(1)' }],
  },
]
