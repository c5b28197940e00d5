-- An id is the date and a digest of what else identifies the row, so it is the same in any
-- workspace, and text, so that no spreadsheet or browser rounds it.
create or replace macro store.cell_id(quote_date, contract_digest) as
strftime(quote_date, '%Y%m%d') || printf('-c%015x', contract_digest);

create or replace macro store.quote_id(quote_date, contract_digest, insurer_digest) as
strftime(quote_date, '%Y%m%d') || printf('-q%015x', xor(contract_digest, insurer_digest));

-- Row 14 and column 4 are D14.
create or replace macro store.cell_name(row_number, column_number) as
if(column_number > 702, chr(65 + (column_number - 703) // 676), '')
|| if(column_number > 26, chr(65 + (column_number - 27) // 26 % 26), '')
|| chr(65 + (column_number - 1) % 26)
|| row_number;
