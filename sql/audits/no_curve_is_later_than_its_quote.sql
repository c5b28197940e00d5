select
    row_key,
    quote_date,
    curve_date
from store.valuations
where curve_date > quote_date
