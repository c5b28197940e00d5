with by_sex as (
    select
        company_values.* exclude (market),
        company_values.payment * values_by_sex.male / company_values.cost as male_moneys_worth,
        company_values.payment * values_by_sex.female / company_values.cost as female_moneys_worth
    from store.company_values
    inner join store.values_by_sex
        on
            company_values.quote_date = values_by_sex.quote_date
            and company_values.contract_key = values_by_sex.contract_key
            and company_values.basis_key = values_by_sex.basis_key
            and company_values.price_point = values_by_sex.price_point
)

select
    by_sex.* exclude (contract_key),
    products.*,
    insurers.insurer,
    store.cell_id(by_sex.quote_date, products.digest) as cell_id,
    store.quote_id(by_sex.quote_date, products.digest, insurers.digest) as quote_id,
    by_sex.female_moneys_worth - by_sex.male_moneys_worth as moneys_worth_gap,
    (by_sex.male_moneys_worth - by_sex.moneys_worth) * by_sex.cost as male_transfer,
    (by_sex.female_moneys_worth - by_sex.moneys_worth) * by_sex.cost as female_transfer
from by_sex
inner join store.products on by_sex.contract_key = products.contract_key
inner join store.insurers on by_sex.insurer_key = insurers.insurer_key
