select
    *,
    rate as qx
from store.current_rates
where measure = 'qx'
