with cells as (
    select
        quote_date,
        contract_key,
        mortality_basis,
        discount_basis,
        count(*) as insurers,
        avg(payment) as mean_payment,
        max(payment) as best_payment,
        avg(moneys_worth) as mean_moneys_worth,
        max(moneys_worth) as best_moneys_worth
    from store.valued_quotes
    where mortality_role = 'population' and tax_basis = 'none'
    group by quote_date, contract_key, mortality_basis, discount_basis
),

located as (
    select
        cells.*,
        profile_contracts.profile,
        wealth_curves.*,
        len(list_filter(wealth_curves.knots, lambda knot: knot <= cells.mean_moneys_worth))
            as mean_piece,
        len(list_filter(wealth_curves.knots, lambda knot: knot <= cells.best_moneys_worth))
            as best_piece
    from cells
    inner join store.profile_contracts
        on
            cells.contract_key = profile_contracts.contract_key
            and year(cells.quote_date) = profile_contracts.quote_year
    inner join store.wealth_curves on profile_contracts.fingerprint = wealth_curves.fingerprint
),

-- A price off either end of the curve has no piece, and so a null value.
valued as (
    select
        *,
        list_reduce(
            pieces[mean_piece],
            lambda total, term: total * (mean_moneys_worth - knots[mean_piece]) + term
        ) as mean_annuity_equivalent_wealth,
        list_reduce(
            pieces[best_piece],
            lambda total, term: total * (best_moneys_worth - knots[best_piece]) + term
        ) as best_annuity_equivalent_wealth
    from located
)

select
    valued.* exclude (contract_key, reason),
    products.*,
    profiles.* exclude (profile),
    store.cell_id(valued.quote_date, products.digest) as cell_id,
    valued.mean_payment * products.payments_per_year / products.premium as mean_payout_rate,
    valued.best_payment * products.payments_per_year / products.premium as best_payout_rate,
    valued.mean_annuity_equivalent_wealth >= 1 as pays_at_mean_price,
    valued.best_annuity_equivalent_wealth >= 1 as pays_at_best_price,
    case
        when valued.reason is not null then valued.reason
        when valued.mean_annuity_equivalent_wealth + valued.best_annuity_equivalent_wealth is null
            then 'the price is too far from fair to model. Check the quote.'
        when valued.break_even_moneys_worth is null
            then 'buying pays at no price. Lower the purchase share.'
    end as reason
from valued
inner join store.products on valued.contract_key = products.contract_key
inner join store.profiles on valued.profile = profiles.profile
