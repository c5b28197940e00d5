-- Facts are narrow, with integer keys and no indexes: audits check what constraints would.

create table store.refreshes (
    refresh_id integer not null,
    refreshed_at timestamp not null,
    version varchar not null,
    settings varchar not null,
    retracted_load_id integer,
    valuations bigint not null
);

create table store.loads (
    load_id integer not null,
    refresh_id integer not null,
    kind varchar not null,
    source_file varchar not null,
    sha256 varchar not null,
    file_settings varchar not null,
    -- What the file's name supplied, such as a date.
    name_facts varchar not null,
    status varchar not null,
    rows_loaded bigint not null,
    rows_rejected bigint not null,
    message varchar,
    -- The load's own id, or that of the load that it reads again under other settings:
    -- reading an old file again must not put it above a later correction.
    precedence integer not null
);

create table store.rejections (
    load_id integer not null,
    source_sheet varchar,
    source_row integer not null,
    source_column integer,
    reason varchar not null,
    row_text varchar not null
);

-- A market and a set of terms.
create table store.contracts (
    contract_key integer not null,
    digest bigint not null,
    -- Shared by contracts that differ only in age.
    age_series bigint not null,
    market varchar not null,
    sex varchar not null,
    age double not null,
    premium double not null,
    frequency varchar not null,
    timing varchar not null,
    indexation varchar not null,
    escalation_rate double not null,
    guarantee_years double not null,
    deferral_years double not null,
    term_years double,
    refund varchar not null,
    second_sex varchar,
    second_age double,
    survivor_share double,
    reduces_on varchar,
    health varchar not null
);

-- One row a spelling. The spellings of one insurer share a company_key, a name and the facts.
create table store.insurers (
    insurer_key integer not null,
    spelling varchar not null,
    digest bigint not null,
    company_key integer not null,
    insurer varchar not null,
    rating varchar,
    size double,
    size_group varchar
);

create table store.quote_rows (
    row_key bigint not null,
    load_id integer not null,
    quote_date date not null,
    contract_key integer not null,
    insurer_key integer not null,
    payment double not null,
    note varchar,
    source_sheet varchar,
    source_row integer not null,
    source_column integer,
    is_current boolean not null
);

create table store.load_dates (
    load_id integer not null,
    quote_date date not null,
    quotes bigint not null
);

-- Rows with no load are copies of the SOA tables in use.
create table store.rate_rows (
    load_id integer,
    table_name varchar not null,
    sex varchar not null,
    age integer not null,
    year integer,
    birth_year integer,
    select_age integer,
    measure varchar not null,
    rate double not null,
    source_sheet varchar,
    source_row integer,
    source_column integer
);

create table store.yield_rows (
    load_id integer not null,
    curve varchar not null,
    date date not null,
    years double not null,
    rate double not null,
    kind varchar not null,
    compounding varchar not null,
    is_published boolean not null,
    is_monthly_average boolean not null,
    source_sheet varchar,
    source_row integer not null,
    source_column integer
);

create table store.return_rows (
    load_id integer not null,
    series varchar not null,
    year integer not null,
    inflation double,
    bills double,
    bonds double,
    stocks double,
    source_sheet varchar,
    source_row integer not null,
    source_column integer
);

-- Each combination of bases on which the settings value a market.
create table store.bases (
    basis_key integer not null,
    market varchar not null,
    mortality_basis varchar not null,
    mortality_role varchar not null,
    discount_basis varchar not null,
    tax_basis varchar not null,
    premium_tax double not null,
    health_classes varchar[] not null
);

-- The fingerprint covers the day's quotes and every input to their values.
create table store.valued_days (
    basis_key integer not null,
    quote_date date not null,
    fingerprint varchar not null
);

-- quote_date is repeated so that a filter on it skips most of the table.
create table store.valuations (
    row_key bigint not null,
    quote_date date not null,
    basis_key integer not null,
    curve_date date,
    epdv double not null,
    irr double,
    duration_years double
);

create table store.unvalued (
    row_key bigint not null,
    quote_date date not null,
    basis_key integer not null,
    reason varchar not null
);

create table store.flags (
    row_key bigint not null,
    quote_date date not null,
    flag varchar not null,
    detail varchar not null
);

create table store.cohorts (
    mortality_basis varchar not null,
    sex varchar not null,
    birth_year integer not null,
    select_age integer,
    age integer not null,
    qx double not null,
    is_extrapolated boolean not null
);

create table store.discount_curves (
    discount_basis varchar not null,
    is_real boolean not null,
    curve_date date,
    fingerprint varchar not null,
    -- Month 0 comes first.
    discount_factors double[] not null
);
