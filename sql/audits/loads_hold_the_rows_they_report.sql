with stored as (
    select load_id from store.quote_rows
    union all
    select load_id from store.rate_rows
    where load_id is not null
    union all
    select load_id from store.yield_rows
    union all
    select load_id from store.return_rows
),

counted as (
    select
        load_id,
        count(*) as stored_rows
    from stored
    group by load_id
)

select
    loads.source_file,
    loads.rows_loaded,
    counted.stored_rows
from store.loads
full join counted on loads.load_id = counted.load_id
where
    loads.status is distinct from 'held'
    and loads.rows_loaded is distinct from coalesce(counted.stored_rows, 0)
