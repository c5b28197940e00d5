with standing as (
    select
        load_id,
        source_file,
        retracted_at is null
        and load_id = max(load_id) over (partition by kind, source_file) as is_outstanding
    from store.dated_loads
)

select
    rejections.*,
    standing.source_file,
    standing.is_outstanding,
    store.cell_name(rejections.source_row, rejections.source_column) as source_cell
from store.rejections
inner join standing on rejections.load_id = standing.load_id
