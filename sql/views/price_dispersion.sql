with cells as (
    select
        quote_rows.quote_date,
        quote_rows.contract_key,
        count(*) as insurers,
        ceil(count(*) / 10)::bigint as decile_size,
        list_sort(list(quote_rows.payment)) as payments,
        arg_min(insurers.insurer, (-quote_rows.payment, insurers.insurer)) as best_insurer
    from store.quote_rows
    inner join store.insurers on quote_rows.insurer_key = insurers.insurer_key
    where quote_rows.is_current
    group by quote_rows.quote_date, quote_rows.contract_key
),

rates as (
    select
        cells.* exclude (contract_key),
        products.*,
        products.payments_per_year / products.premium as per_payment,
        list_avg(list_slice(cells.payments, -cells.decile_size, -1)) as top_decile,
        list_avg(list_slice(cells.payments, 1, cells.decile_size)) as bottom_decile
    from cells
    inner join store.products on cells.contract_key = products.contract_key
)

select
    *,
    store.cell_id(quote_date, digest) as cell_id,
    list_avg(payments) * per_payment as mean_payout_rate,
    list_max(payments) * per_payment as best_payout_rate,
    list_min(payments) * per_payment as worst_payout_rate,
    list_stddev_samp(payments) / list_avg(payments) as cv,
    top_decile * per_payment as top_decile_payout_rate,
    bottom_decile * per_payment as bottom_decile_payout_rate,
    case
        when insurers > 1 then 2 * (top_decile - bottom_decile) / (top_decile + bottom_decile)
    end as decile_spread,
    list_avg(list_slice(payments, -least(insurers, 3), -1)) * per_payment as top3_payout_rate,
    list_avg(list_slice(payments, 1, 3)) * per_payment as bottom3_payout_rate
from rates
