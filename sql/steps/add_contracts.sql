-- Adds those of new_contracts that the store lacks, and notes the dates that new_quotes cover.
insert into store.contracts by name
select
    new_contracts.*,
    (select coalesce(max(contracts.contract_key), 0) from store.contracts)
    + row_number() over (order by new_contracts.digest) as contract_key
from new_contracts
where new_contracts.digest not in (select contracts.digest from store.contracts);

insert into store.load_dates
select
    load_id,
    quote_date,
    count(*) as quotes
from new_quotes
group by load_id, quote_date;
