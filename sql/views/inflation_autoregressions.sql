select
    profile_series.profile,
    profile_series.series,
    inflation_coefficients.*
from store.profile_series
inner join store.inflation_coefficients
    on profile_series.fingerprint = inflation_coefficients.fingerprint
