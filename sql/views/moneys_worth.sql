select
    named_quotes.*,
    bases.* exclude (market),
    valuations.* exclude (row_key, quote_date, basis_key),
    valuations.epdv / (named_quotes.premium * (1 + bases.premium_tax)) as moneys_worth
from store.valuations
inner join store.bases on valuations.basis_key = bases.basis_key
inner join store.named_quotes
    on
        valuations.row_key = named_quotes.row_key
        and valuations.quote_date = named_quotes.quote_date
