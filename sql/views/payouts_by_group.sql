with memberships as (
    select
        company_key,
        unnest(['rating', 'size']) as grouped_by,
        unnest([rating, size_group]) as insurer_group
    from store.insurer_facts
),

quoted as (
    select
        *,
        avg(payment) over (partition by quote_date, contract_key) as cell_payment
    from store.company_quotes
),

grouped as (
    select
        quoted.quote_date,
        quoted.contract_key,
        memberships.grouped_by,
        memberships.insurer_group,
        count(*) as insurers,
        avg(quoted.payment) as mean_payment,
        max(quoted.payment) as best_payment,
        avg(quoted.payment) / max(quoted.cell_payment) - 1 as gap_to_cell_mean
    from quoted
    inner join memberships on quoted.company_key = memberships.company_key
    where memberships.insurer_group is not null
    group by
        quoted.quote_date, quoted.contract_key, memberships.grouped_by, memberships.insurer_group
)

select
    grouped.* exclude (contract_key),
    products.*,
    store.cell_id(grouped.quote_date, products.digest) as cell_id,
    grouped.mean_payment * products.payments_per_year / products.premium as mean_payout_rate,
    grouped.best_payment * products.payments_per_year / products.premium as best_payout_rate
from grouped
inner join store.products on grouped.contract_key = products.contract_key
