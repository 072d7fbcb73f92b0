-- The queue at one instant, as JSON.
local in_stream = call('XLEN', SNAPSHOTS)
local oldest = tonumber(call('ZRANGE', UNFINISHED, 0, 0, 'WITHSCORES')[2] or now)
if in_stream > 0 then
  local first = ms_of(first_in_intake() or call('XRANGE', SNAPSHOTS, '-', '+', 'COUNT', 1)[1][1])
  if first >= 1e12 then oldest = math.min(oldest, first) end
end
local workers = {}
for name, text in pairs(as_map(call('HGETALL', prefix .. 'workers'))) do
  local worker = cjson.decode(text)
  if worker.until_ms > now then workers[name] = worker end
end
return cjson.encode({
  not_taken_in = in_stream + call('LLEN', prefix .. 'celery'),  -- the list has those sent as a Celery task
  in_progress = call('ZCARD', UNFINISHED), oldest_age_seconds = (now - oldest) / 1000,
  dead_letters = call('ZCARD', prefix .. 'dead-letters'), workers = workers,
})
