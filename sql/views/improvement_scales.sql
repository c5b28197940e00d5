select
    *,
    rate as improvement_rate
from store.current_rates
where measure = 'improvement'
