select *
from store.dictionary
