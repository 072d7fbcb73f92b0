-- Extends a lease that is still held.
if not holds_lease() then return 0 end
extend_lease(args.key)
return 1
