-- One row is a basis, and the one on which a comparison values the other cell.
select
    unnest(['product', 'change', 'sex']) as comparison,
    market,
    basis_key,
    basis_key as other_basis_key
from store.bases
union all
select
    'market' as comparison,
    own.market,
    own.basis_key,
    paired.basis_key as other_basis_key
from store.bases as own
inner join store.market_pairs on own.market = market_pairs.market
inner join store.bases as paired
    on
        market_pairs.paired_market = paired.market
        and own.discount_basis = paired.discount_basis
        and own.tax_basis = paired.tax_basis
where own.mortality_role = 'population' and paired.mortality_role = 'population'
