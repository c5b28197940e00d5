select
    quote_rows.quote_date,
    quote_rows.contract_key,
    count(*) as quotes
from store.quote_rows
inner join changed_dates on quote_rows.quote_date = changed_dates.quote_date
inner join store.insurers on quote_rows.insurer_key = insurers.insurer_key
where quote_rows.is_current
group by quote_rows.quote_date, quote_rows.contract_key
having count(*) != list_unique(list(insurers.company_key))
