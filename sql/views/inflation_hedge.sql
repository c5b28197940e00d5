select
    profile_series.profile,
    profile_series.series,
    inflation_responses.*
from store.profile_series
inner join store.inflation_responses
    on profile_series.fingerprint = inflation_responses.fingerprint
