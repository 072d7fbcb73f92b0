-- Gives a queued window's stage to the first task that asks. A Celery message is only a hint to ask.
local record = fields(args.key, 'version', 'state', 'stage', 'owner', 'token', 'attempts', 'fallback', 'cause',
  'window_id', 'site', 'entry_id', 'received_ms', 'digest')
if not record.state or tonumber(record.version) > RECORD_VERSION then return false end
if record.state ~= 'running' or record.owner ~= args.owner then
  local stage = record.stage == 'publish' and 'second_stage' or record.stage
  if record.state ~= 'queued' or stage ~= args.stage then return false end
  record.token = call('HINCRBY', record_key(args.key), 'token', 1)
  call('HSET', record_key(args.key), 'state', 'running', 'owner', args.owner, 'worker', args.worker)
  call('HSETNX', record_key(args.key), 'started_ms', now)
end
extend_lease(args.key)
record.started_ms, record.now_ms = fields(args.key, 'started_ms').started_ms, now
return cjson.encode(record)
