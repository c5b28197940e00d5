select
    profile_buyers.*,
    profiles.risk_aversion,
    deferrals.*
from store.profile_buyers
inner join store.profiles on profile_buyers.profile = profiles.profile
inner join store.deferrals on profile_buyers.deferral_fingerprint = deferrals.fingerprint
