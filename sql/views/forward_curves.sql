with months as (
    select
        discount_basis,
        is_real,
        curve_date,
        unnest(range(1, len(discount_factors))) as month,
        unnest(list_slice(discount_factors, 2, -1)) as discount_factor,
        unnest(list_slice(discount_factors, 1, -2)) as month_before
    from store.discount_curves
)

select
    *,
    pow(month_before / discount_factor, 12) - 1 as forward_rate,
    pow(discount_factor, -12 / month) - 1 as zero_rate
from months
