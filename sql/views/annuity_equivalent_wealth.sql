select
    profile_buyers.*,
    profiles.* exclude (profile),
    equivalent_wealth.*,
    1 / equivalent_wealth.annuity_equivalent_wealth as wealth_equivalent
from store.profile_buyers
inner join store.profiles on profile_buyers.profile = profiles.profile
inner join store.equivalent_wealth
    on profile_buyers.wealth_fingerprint = equivalent_wealth.fingerprint
