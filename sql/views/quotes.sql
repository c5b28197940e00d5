select *
from store.named_quotes
where is_current
