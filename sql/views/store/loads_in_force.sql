-- One row is a load whose rows count: loaded, not retracted, and not read again since.
select *
from store.dated_loads
where status = 'loaded' and retracted_at is null
qualify load_id = max(load_id) over (partition by precedence)
