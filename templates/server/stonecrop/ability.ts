// CASL rules, which add to the "permissions" of the doctype files and are compiled into the same SQL.
// The `rules` of CASL's AbilityBuilder can be returned here too.

defineStonecropAbility((user) =>
  user.roles.includes('Auditor') ? [{ action: 'read', subject: 'all' }] : [],
)
