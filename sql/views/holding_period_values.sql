select
    profile_series.profile,
    profile_series.series,
    holding_values.*
from store.profile_series
inner join store.holding_values
    on profile_series.fingerprint = holding_values.fingerprint
