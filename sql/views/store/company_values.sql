-- One row is a valuation with the insurer behind its spelling. Tax and refunds depend on the
-- premium; without them value is proportional to the payment, which a price_point of 0 marks.
select
    valued_quotes.*,
    insurers.company_key,
    contracts.premium * (1 + valued_quotes.premium_tax) as cost,
    if(valued_quotes.tax_basis = 'none' and contracts.refund = 'none', 0, valued_quotes.payment)
        as price_point
from store.valued_quotes
inner join store.insurers on valued_quotes.insurer_key = insurers.insurer_key
inner join store.contracts on valued_quotes.contract_key = contracts.contract_key
