-- One row is a current quote by keys alone, with the insurer behind its spelling.
select
    quote_rows.quote_date,
    quote_rows.contract_key,
    insurers.company_key,
    quote_rows.payment
from store.quote_rows
inner join store.insurers on quote_rows.insurer_key = insurers.insurer_key
where quote_rows.is_current
