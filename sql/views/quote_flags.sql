select
    named_quotes.*,
    flags.flag,
    flags.detail
from store.flags
inner join store.named_quotes
    on flags.row_key = named_quotes.row_key and flags.quote_date = named_quotes.quote_date
