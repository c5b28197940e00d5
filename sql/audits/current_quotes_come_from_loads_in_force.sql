select distinct quote_rows.load_id
from store.quote_rows
where
    quote_rows.is_current
    and quote_rows.load_id not in (select loads_in_force.load_id from store.loads_in_force)
