with lacks as (
    select distinct
        row_key,
        quote_date,
        reason
    from store.unvalued
)

select
    named_quotes.*,
    lacks.reason
from lacks
inner join store.named_quotes
    on lacks.row_key = named_quotes.row_key and lacks.quote_date = named_quotes.quote_date
union all
select
    named_quotes.*,
    printf(
        'market "%s" has no settings. Add [markets.%s] to moneysworth.toml',
        named_quotes.market,
        if(
            regexp_full_match(named_quotes.market, '[a-z0-9_-]+'),
            named_quotes.market,
            '"' || regexp_replace(named_quotes.market, '["\\]', '\\\0', 'g') || '"'
        )
    ) as reason
from store.named_quotes
where named_quotes.is_current and named_quotes.market not in (select bases.market from store.bases)
