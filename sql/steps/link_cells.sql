-- Lists the cells of changed_dates afresh, and relinks each contract that they touch.
create or replace temporary table new_cells as
select
    quote_date,
    contract_key,
    bit_xor(hash(hash(company_key, payment))) as checksum
from store.company_quotes
where quote_date in (select changed_dates.quote_date from changed_dates)
group by quote_date, contract_key;

create or replace temporary table relinked_cells as
with touched as (
    select contract_key from new_cells
    union
    select contract_key from store.cells
    where quote_date in (select changed_dates.quote_date from changed_dates)
),

standing as (
    select
        *,
        false as is_new
    from store.cells
    where
        contract_key in (select touched.contract_key from touched)
        and quote_date not in (select changed_dates.quote_date from changed_dates)
    union all
    select
        *,
        null as previous_date,
        true as is_new
    from new_cells
)

select
    quote_date,
    contract_key,
    checksum,
    lag(quote_date) over (partition by contract_key order by quote_date) as date_before
from standing
qualify is_new or date_before is distinct from previous_date;

delete from store.cells
where quote_date in (select changed_dates.quote_date from changed_dates);

delete from store.cells using relinked_cells
where
    cells.quote_date = relinked_cells.quote_date
    and cells.contract_key = relinked_cells.contract_key;

insert into store.cells
select * from relinked_cells
order by quote_date, contract_key;
