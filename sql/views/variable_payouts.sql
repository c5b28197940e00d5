with payouts as (
    select
        profile_series.profile,
        profile_series.series,
        payout_paths.* exclude (real_payouts),
        unnest(payout_paths.real_payouts) as real_payout,
        generate_subscripts(payout_paths.real_payouts, 1)::integer - 1 as elapsed_years
    from store.profile_series
    inner join store.payout_paths on profile_series.fingerprint = payout_paths.fingerprint
)

select
    *,
    start_year + elapsed_years as year
from payouts
