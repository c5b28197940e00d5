with standing_loads as (
    select *
    from store.dated_loads
    where status = 'loaded' and retracted_at is null
),

-- The next load of the same file that covers the date, or that reads the same bytes again.
file_successors as (
    select
        load_dates.load_id,
        load_dates.quote_date,
        least(
            lead(load_dates.load_id) over (
                partition by standing_loads.source_file, load_dates.quote_date
                order by load_dates.load_id
            ),
            (
                select min(again.load_id)
                from standing_loads as again
                where
                    again.precedence = standing_loads.precedence
                    and again.load_id > standing_loads.load_id
            )
        ) as next_load_id
    from store.load_dates
    inner join standing_loads on load_dates.load_id = standing_loads.load_id
),

versions as (
    select
        named_quotes.*,
        dated_loads.refresh_id,
        dated_loads.loaded_at,
        dated_loads.retracted_at,
        case
            when named_quotes.is_current then 'current'
            when dated_loads.retracted_at is not null then 'retracted'
            when dated_loads.status = 'held' then 'held'
            else 'replaced'
        end as status,
        least(
            file_successors.next_load_id,
            lead(file_successors.load_id ignore nulls) over (
                partition by
                    named_quotes.quote_date, named_quotes.contract_key, named_quotes.company_key
                order by dated_loads.precedence, named_quotes.row_key
            )
        ) as successor
    from store.named_quotes
    inner join store.dated_loads on named_quotes.load_id = dated_loads.load_id
    left join file_successors
        on
            named_quotes.load_id = file_successors.load_id
            and named_quotes.quote_date = file_successors.quote_date
)

select
    versions.*,
    successors.load_id as replaced_by_load_id,
    coalesce(versions.retracted_at, successors.loaded_at) as ended_at
from versions
left join store.dated_loads as successors
    on if(versions.status = 'replaced', versions.successor, null) = successors.load_id
