-- What the comparison views need beyond the valuations. pipelines/derived fills these.

-- The checksum covers the cell's current quotes and which insurer gave each.
create table store.cells (
    quote_date date not null,
    contract_key integer not null,
    checksum ubigint not null,
    previous_date date
);

create table store.market_pairs (
    market varchar not null,
    paired_market varchar not null
);

-- A cell, and the one of the paired market that it is compared with.
create table store.market_matches (
    quote_date date not null,
    contract_key integer not null,
    other_date date not null,
    other_key integer not null
);

-- The fingerprint covers every input to one comparison's rows on a basis and date.
create table store.compared_days (
    comparison varchar not null,
    basis_key integer not null,
    quote_date date not null,
    fingerprint ubigint not null
);

create table store.product_gaps (
    basis_key integer not null,
    quote_date date not null,
    contract_key integer not null,
    death_rate_cut double,
    crossover_age double,
    break_even_age double
);

create table store.market_gaps (
    basis_key integer not null,
    quote_date date not null,
    contract_key integer not null,
    death_rate_cut double
);

-- The next two hold epdv for each unit of payment. price_point is the payment, or 0 where value
-- is proportional to the payment, so that one row serves the whole cell.
create table store.values_by_sex (
    basis_key integer not null,
    quote_date date not null,
    contract_key integer not null,
    price_point double not null,
    male double not null,
    female double not null
);

-- The previous date's payments on this date's curve, with the old and the new year's mortality.
create table store.carried_values (
    basis_key integer not null,
    quote_date date not null,
    contract_key integer not null,
    price_point double not null,
    in_old_year double not null,
    in_new_year double not null
);

create table store.longevity (
    market varchar not null,
    mortality_basis varchar not null,
    reference_basis varchar not null,
    sex varchar not null,
    age integer not null,
    year integer not null,
    fingerprint varchar not null,
    life_expectancy_years double not null,
    reference_life_expectancy_years double,
    -- To ages 70, 75 and so on to 100.
    survival double[] not null,
    actual_to_expected double,
    equivalent_interest_rate double
);
