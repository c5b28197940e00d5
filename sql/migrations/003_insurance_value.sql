-- A result is kept under the fingerprint of its inputs. The first four tables say who uses which,
-- so that buyers, years and profiles with the same inputs share one solution.

create table store.profiles (
    profile varchar not null,
    risk_aversion double not null,
    annuitized_share double not null,
    purchase_share double not null
);

create table store.profile_buyers (
    profile varchar not null,
    mortality_basis varchar not null,
    sex varchar not null,
    age integer not null,
    quote_year integer not null,
    health varchar not null,
    wealth_fingerprint varchar not null,
    deferral_fingerprint varchar not null
);

create table store.profile_contracts (
    profile varchar not null,
    contract_key integer not null,
    quote_year integer not null,
    fingerprint varchar not null
);

create table store.profile_series (
    profile varchar not null,
    series varchar not null,
    fingerprint varchar not null
);

create table store.equivalent_wealth (
    fingerprint varchar not null,
    annuity_kind varchar not null,
    income_tax double not null,
    fair_payout_rate double,
    annuity_equivalent_wealth double,
    reason varchar
);

create table store.deferrals (
    fingerprint varchar not null,
    modal_age double,
    dispersion_years double,
    fit_error double,
    decision varchar,
    optimal_age double,
    option_value double,
    consumption_if_bought_now double,
    consumption_before double,
    consumption_after double,
    risky_share double,
    chance_worse_off double,
    chance_20_percent_better double,
    reason varchar
);

-- Annuity equivalent wealth as a piecewise cubic in money's worth. Piece n starts at knots[n], and
-- its coefficients come highest power first.
create table store.wealth_curves (
    fingerprint varchar not null,
    break_even_moneys_worth double,
    knots double[],
    pieces double[][],
    reason varchar
);

create table store.inflation_coefficients (
    fingerprint varchar not null,
    model varchar not null,
    term varchar not null,
    coefficient double not null,
    standard_error double not null,
    adjusted_r_squared double not null,
    first_year integer not null,
    last_year integer not null,
    observations integer not null
);

create table store.inflation_responses (
    fingerprint varchar not null,
    model varchar not null,
    asset varchar not null,
    response double,
    standard_error double,
    first_year integer,
    last_year integer,
    observations integer,
    mean_real_return double,
    real_return_deviation double,
    reason varchar
);

create table store.holding_values (
    fingerprint varchar not null,
    asset varchar not null,
    holding_years integer not null,
    mean_real_value double not null,
    real_value_deviation double not null,
    observations integer not null
);

create table store.payout_paths (
    fingerprint varchar not null,
    asset varchar not null,
    assumed_interest_rate double not null,
    start_year integer not null,
    -- The first payout comes first.
    real_payouts double[] not null
);
