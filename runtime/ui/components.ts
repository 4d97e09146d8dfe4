// The public components. Each describes its props, events and slots in its own file.

/** A row of buttons and menus for the actions of a page. */
export { default as ActionSet } from './desktop/ActionSet.vue'

/** A dialog that searches commands, and opens with Ctrl+K or Command+K. */
export { default as CommandPalette } from './desktop/CommandPalette.vue'

/** The built-in pages in one component: the doctypes, a list and a record. */
export { default as Desktop } from './desktop/Desktop.vue'

/** A strip of tabs for the records that are open. */
export { default as SheetNav } from './desktop/SheetNav.vue'

/**
 * A form for one record, built from a list of fields.
 *
 * @example <AForm v-model:data="task" :schema="[{ fieldname: 'title', required: true }]" />
 */
export { default as AForm } from './form/AForm.vue'

/** A group of fields under a heading. */
export { default as AFieldset } from './form/AFieldset.vue'

/** A checkbox. */
export { default as ACheckbox } from './form/inputs/ACheckbox.vue'

/** A text box that suggests values, and takes any other text too. */
export { default as AComboBox } from './form/inputs/AComboBox.vue'

/** A date, a time or both, typed or picked from a calendar. */
export { default as ADate } from './form/inputs/ADate.vue'

/** A calendar that is always open. */
export { default as ADatePicker } from './form/inputs/ADatePicker.vue'

/** A choice of one value from a list. */
export { default as ADropdown } from './form/inputs/ADropdown.vue'

/** Uploads files, and lists them as links. */
export { default as AFileAttach } from './form/inputs/AFileAttach.vue'

/**
 * A link to another record, which the user finds by searching.
 *
 * @example <AFormLink v-model="customer" label="Customer" :filter-function="findCustomers" />
 */
export { default as AFormLink } from './form/inputs/AFormLink.vue'

/** A number or a duration, typed and shown as the locale writes it. */
export { default as ANumericInput } from './form/inputs/ANumericInput.vue'

/** A box for one line of text, or for several. */
export { default as ATextInput } from './form/inputs/ATextInput.vue'

/** A view of the state tree and its operation log, for development. */
export { default as StonecropInspector } from './inspector/StonecropInspector.vue'

/**
 * A table of records that is edited like a spreadsheet.
 *
 * @example <ATable v-model:rows="items" :columns="[{ fieldname: 'qty', fieldtype: 'Int' }]" />
 */
export { default as ATable } from './table/ATable.vue'
