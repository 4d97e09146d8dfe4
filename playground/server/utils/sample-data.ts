/** A wholesale plant nursery. Every business here is invented. */

export const sampleCustomers = [
  ['Fjordkant Hagesenter', 'Garden centre', 'Bergen', 'Norway', 12000],
  ['Gründach Süd GmbH', 'Landscaper', 'München', 'Germany', 40000],
  ['Jardins de l’Estuaire', 'Landscaper', 'Nantes', 'France', 18000],
  ['Kade Daktuinen', 'Landscaper', 'Rotterdam', 'Netherlands', 25000],
  ['Larch Lane Garden Centre', 'Garden centre', 'Cork', 'Ireland', 2000],
  ['Parques del Norte', 'Public sector', 'Gijón', 'Spain', 60000],
  ['Vivaio Tre Colli', 'Garden centre', 'Verona', 'Italy', 15000],
  ['Zielony Taras', 'Landscaper', 'Kraków', 'Poland', 10000],
].map(([name, segment, city, country, creditLimit], index) => ({
  name,
  segment,
  city,
  country,
  creditLimit,
  rating: 5 - ((index * 3) % 4),
  email: `orders@${String(name)
    .normalize('NFD')
    .replace(/[^a-z]/gi, '')
    .toLowerCase()}.example`,
}))

export const sampleProducts = [
  ['White stonecrop plugs', 'SED-ALB-104', 'Tray', '46.80', '29.10'],
  ['Biting stonecrop plugs', 'SED-ACR-104', 'Tray', '44.20', '27.60'],
  ['Houseleek, 9 cm pot', 'SEM-TEC-P9', 'Piece', '1.95', '1.05'],
  ['Creeping thyme, 9 cm pot', 'THY-SER-P9', 'Piece', '1.70', '0.90'],
  ['Blue fescue, 2 l pot', 'FES-GLA-C2', 'Piece', '4.60', '2.70'],
  ['Sedum blanket', 'MAT-SED-01', 'Square metre', '24.50', '15.80'],
  ['Wildflower blanket', 'MAT-WLD-01', 'Square metre', '29.90', '19.40'],
  ['Roof substrate, 25 l', 'SUB-EXT-25', 'Bag', '7.40', '4.90'],
  ['Drainage board, 20 mm', 'DRN-020', 'Square metre', '11.25', '7.75'],
  ['Slow-release feed, 5 kg', 'FER-SLO-05', 'Bag', '21.00', '14.20'],
].map(([name, sku, unit, price, cost]) => ({ name, sku, unit, price, cost }))

export const sampleTasks = [
  {
    title: 'Confirm the crane slot for the roof delivery',
    priority: 'High',
    inDays: 1,
    customer: 1,
  },
  { title: 'Send the spring price list', priority: 'Normal', inDays: 6, customer: 4 },
  { title: 'Renew the plant passport registration', priority: 'High', inDays: 12 },
  { title: 'Ask for photos of the finished terrace', priority: 'Low', inDays: 20, customer: 7 },
  { title: 'Count the substrate in the north shed', priority: 'Normal', inDays: -3, done: true },
]
