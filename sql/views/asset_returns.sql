select
    return_rows.*,
    loads_in_force.source_file,
    store.cell_name(return_rows.source_row, return_rows.source_column) as source_cell
from store.return_rows
inner join store.loads_in_force on return_rows.load_id = loads_in_force.load_id
qualify row_number() over (
    partition by return_rows.series, return_rows.year
    order by loads_in_force.precedence desc, return_rows.source_row desc
) = 1
