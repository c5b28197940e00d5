select *
from store.cohorts
