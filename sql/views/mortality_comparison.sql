with roles as (
    select distinct
        market,
        mortality_basis,
        mortality_role
    from store.bases
)

select
    longevity.*,
    roles.mortality_role,
    longevity.life_expectancy_years - longevity.reference_life_expectancy_years as extra_years,
    longevity.survival[1] as survival_to_70,
    longevity.survival[2] as survival_to_75,
    longevity.survival[3] as survival_to_80,
    longevity.survival[4] as survival_to_85,
    longevity.survival[5] as survival_to_90,
    longevity.survival[6] as survival_to_95,
    longevity.survival[7] as survival_to_100
from store.longevity
inner join roles
    on longevity.market = roles.market and longevity.mortality_basis = roles.mortality_basis
