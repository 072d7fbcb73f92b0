-- Finds windows that nobody is working on. Returns key and stage of each that needs a Celery message.
local SWEEP, BATCH = prefix .. 'sweep', 2000
local last = call('HMGET', SWEEP, 'at', 'calm_until')
local since, calm_until = now - tonumber(last[1] or now), tonumber(last[2] or 0)
-- After a silence the server was away, so living workers could not renew. They get time to do so.
if since > args.lease_ms * 0.6 then calm_until = now + args.lease_ms * 0.5 end
call('HSET', SWEEP, 'at', now, 'calm_until', calm_until)
if now < calm_until then return {} end

local waiting
local function has_message(key, stage)
  if not waiting then
    waiting = {}
    for _, queue in ipairs(args.queues) do
      for _, message in ipairs(call('LRANGE', prefix .. queue, 0, -1)) do
        waiting[string.match(message, 'wanted:(%x+:[%a_]+)') or ''] = true
      end
    end
  end
  return waiting[key .. ':' .. stage]
end

local due = {}
for _, key in ipairs(call('ZRANGE', LEASES, '-inf', now, 'BYSCORE', 'LIMIT', 0, BATCH)) do
  local record = fields(key, 'version', 'state', 'stage', 'attempts', 'fallback')
  if not record.state then  -- evicted, or deleted by hand
    call('ZREM', LEASES, key)
    call('ZREM', UNFINISHED, key)
  elseif tonumber(record.version) <= RECORD_VERSION then
    local stage = record.stage == 'publish' and 'second_stage' or record.stage
    if record.state == 'running' then
      -- `fallback` is 1 while the greedy engine has its try and 2 once that has failed too.
      local attempts = call('HINCRBY', record_key(key), 'attempts', 1)
      if record.fallback or attempts >= args.max_attempts then call('HINCRBY', record_key(key), 'fallback', 1) end
      call('HSET', record_key(key), 'state', 'queued', 'cause', 'its worker died or fell silent')
      count('retries_total')
    end
    extend_lease(key)
    if record.state == 'running' or not has_message(key, stage) then due[#due + 1] = {key, stage} end
  end
end
advance_blocked()
for _, key in ipairs(released) do due[#due + 1] = {key, 'rack_reduction'} end
return due
