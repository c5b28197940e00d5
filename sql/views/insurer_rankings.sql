select
    ranked_quotes.* exclude (contract_key, company_key),
    products.*,
    insurer_facts.*,
    store.cell_id(ranked_quotes.quote_date, products.digest) as cell_id,
    store.quote_id(ranked_quotes.quote_date, products.digest, ranked_quotes.insurer_digest)
        as quote_id,
    ranked_quotes.payment * products.payments_per_year / products.premium as payout_rate,
    ranked_quotes.previous_rank - ranked_quotes.rank as places_gained
from store.ranked_quotes
inner join store.products on ranked_quotes.contract_key = products.contract_key
inner join store.insurer_facts on ranked_quotes.company_key = insurer_facts.company_key
